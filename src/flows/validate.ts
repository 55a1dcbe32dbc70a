import { sampleDocument } from '../suite/document.ts';
import type { Suite } from '../suite/model.ts';
import { selectSuites } from '../suite/select.ts';
import { STEP_SKELETON } from '../suite/skeleton.ts';
import type { Problem } from '../suite/source.ts';
import { CannotRun, Refusal } from '../system/errors.ts';
import { displayPath } from '../system/files.ts';
import { groupBy } from '../system/lists.ts';
import { count } from '../system/words.ts';
import { checkSetup, checkStatically } from '../validate/static.ts';
import { readSuiteFiles } from './files.ts';
import type { FileOptions, RequestOptions } from './options.ts';
import { describeProblems, type Session } from './session.ts';
import { loadSetup, namesSetBy, requireSetup } from './setup.ts';
import { givenVariables } from './variables.ts';

export interface CheckOptions extends RequestOptions {
  fillResponses?: boolean;
  strict?: boolean;
}

interface Validation {
  suites: Suite[];
  live: boolean;
  /** The files that got samples. */
  filled: string[];
}

export async function validateFiles(
  paths: readonly string[],
  options: CheckOptions & FileOptions,
  session: Session,
): Promise<Validation> {
  const live = options.baseUrl !== undefined;
  if (options.fillResponses && !live)
    throw new CannotRun('--fill-responses takes the answers from the app. Pass --base-url URL.');
  const { suites: all, problems, where } = await readSuiteFiles(paths, options, session);
  const suites = problems.length > 0 ? all : selectSuites(all, options, where);
  await requireStaticRules(suites, problems, options, session);
  const warnings = session.warnings.filter(({ isAboutFiles }) => isAboutFiles);
  if (options.strict && warnings.length > 0)
    throw new Refusal(`--strict refuses ${count(warnings.length, 'warning')}: ${warnings[0]?.text}`);
  if (!live) return { suites, live, filled: [] };
  if (options.fillResponses) requireOwnFiles(suites);

  const checked = await requireLiveRules(suites, options, session);
  const samples = checked.flatMap(({ steps }, position) =>
    steps.flatMap(({ at, response }, index) =>
      response && !suites[position]?.steps[index]?.response ? { at, response: sampleDocument(response) } : [],
    ),
  );
  // The rows of a suite share its steps, and the first row's answer is the sample.
  const firsts = [...groupBy(samples, ({ at }) => at).values()].flatMap((own) => own.slice(0, 1));
  const filled = firsts.length === 0 ? [] : (await import('../suite/write-samples.ts')).writeSamples(firsts);
  return { suites, live, filled };
}

/** Keploy's folder is read, and never written to. */
function requireOwnFiles(suites: Suite[]): void {
  const files = suites.flatMap(({ steps }) => steps.flatMap(({ at, response }) => (response ? [] : at.source.file)));
  const foreign = files.map(displayPath).find((file) => /^keploy[\\/]/.test(file));
  if (foreign === undefined) return;
  throw new CannotRun(
    `--fill-responses would change ${foreign}, and keploy/ is left as it is. Copy the suites to reprise/tests.`,
  );
}

/** Refuses with every violation at once. `loading` are those that the loader found. */
export async function requireStaticRules(suites: Suite[], loading: Problem[], options: CheckOptions, session: Session) {
  const outside = new Set((await givenVariables(options, session.secrets)).keys());
  const setup = await loadSetup(options, session);
  const circumstances = { willFill: !!options.fillResponses, found: loading };
  const problems = [loading, setup ? await checkSetup({ suite: setup, given: outside }) : []];
  const given = new Set([...outside, ...namesSetBy(setup)]);
  for (const suite of suites) problems.push(await checkStatically({ suite, given }, circumstances));
  await refuse(problems.flat(), 'no request was sent', session, `A valid step:\n\n${STEP_SKELETON}`);
}

/** The suites after two live runs each, with a sample for every step. */
export async function requireLiveRules(suites: Suite[], options: CheckOptions, session: Session): Promise<Suite[]> {
  const [{ openContext }, { checkLive }] = await Promise.all([import('./context.ts'), import('../validate/live.ts')]);
  const context = await openContext(options, session);
  try {
    await requireSetup(await loadSetup(options, { ...session, warn: () => {} }), context, session);
    const results = [];
    for (const suite of suites) results.push(await checkLive(suite, context));
    await refuse(
      results.flatMap(({ problems }) => problems),
      'nothing was written',
      session,
    );
    return results.map(({ suite }) => suite);
  } finally {
    context.close();
  }
}

async function refuse(problems: Problem[], consequence: string, session: Session, help?: string): Promise<void> {
  if (problems.length === 0) return;
  // An included file breaks a rule once, however many suites include it.
  const all = await describeProblems(problems, session);
  const distinct = new Map(all.map((one) => [`${one.file}:${one.line} ${one.step_name} ${one.message}`, one]));
  const violations = [...distinct.values()];
  throw new Refusal(`${count(violations.length, 'violation')}; ${consequence}.`, violations, help);
}
