import type { RunContext } from '../runner/context.ts';
import { Reach } from '../runner/reach.ts';
import { isGreen, type SuiteResult } from '../runner/results.ts';
import { runAndKeep } from '../runner/suite.ts';
import { SuiteLoader } from '../suite/load.ts';
import type { Suite } from '../suite/model.ts';
import type { Problem } from '../suite/source.ts';
import { Refusal, Unreachable } from '../system/errors.ts';
import { count } from '../system/words.ts';
import { setupPath } from './files.ts';
import { describeProblems, type Session, warnOf } from './session.ts';

/** The steps that run once before all suites, if the config file or a flag names any. */
export async function loadSetup(options: { setup?: string }, session: Session): Promise<Suite | undefined> {
  const path = setupPath(options);
  if (path === undefined) return undefined;
  const loader = new SuiteLoader();
  const [setup, second] = loader.loadFile(path);
  const { problems } = loader;
  const refuse = (message: string, at: Problem['at']) => problems.push({ rule: 'structure', message, at });
  if (second) refuse('a setup file holds one list of steps. Join them, or use "include".', second.at);
  if (setup?.rows) refuse('a setup runs once, so it has no "rows". Remove them.', setup.rows.at);
  if (!setup && problems.length === 0)
    refuse('the setup has no steps. Add some.', { file: path, line: null, source: '' });
  if (setup && problems.length === 0) {
    await warnOf(loader.warnings, session);
    return { ...setup, name: 'setup' };
  }
  const message = `${count(problems.length, 'problem')} in the setup; nothing was run.`;
  throw new Refusal(message, await describeProblems(problems, session));
}

/** The names that a setup gives to every suite. */
export function namesSetBy(setup: Suite | undefined): string[] {
  return setup
    ? [...setup.variables.map(({ name }) => name), ...setup.steps.flatMap(({ extract }) => Object.keys(extract))]
    : [];
}

/** Runs the setup, and leaves its variables and cookies in the context. It is no suite, so nobody is told of its steps. */
export async function runSetup(setup: Suite, context: RunContext): Promise<SuiteResult> {
  const { result, left } = await runAndKeep(setup, { ...context, emit: () => {} });
  context.inherited = left();
  return result;
}

/** For a command that has no report to put a failed setup in. */
export async function requireSetup(
  setup: Suite | undefined,
  context: RunContext & { appUrl: string },
  session: Session,
) {
  const result = setup && (await runSetup(setup, context));
  if (result === undefined || isGreen(result.verdict)) return;
  const reach = new Reach();
  reach.see(result);
  const unreachable = reach.problem(context.appUrl);
  if (unreachable !== undefined) throw new Unreachable(unreachable);
  const problems = result.steps.flatMap(({ step, index, failures }) =>
    failures.map(({ message, at }) => ({
      rule: 'setup',
      message: `${message}.`,
      at,
      stepIndex: index,
      stepName: step.name,
    })),
  );
  throw new Refusal('the setup failed, so no suite was run.', await describeProblems(problems, session));
}
