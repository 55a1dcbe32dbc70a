import { CoverageTally } from '../../authoring/coverage/tally.ts';
import type { Draft, Drafts } from '../../authoring/draft.ts';
import type { GivenVariable } from '../../authoring/generate/given.ts';
import { generateSuites } from '../../authoring/generate/suites.ts';
import { readOperations } from '../../authoring/openapi/operations.ts';
import type { Coverage } from '../../report/coverage.ts';
import { sampleDocument } from '../../suite/document.ts';
import { SuiteLoader } from '../../suite/load.ts';
import type { Suite } from '../../suite/model.ts';
import type { Problem } from '../../suite/source.ts';
import { toYaml } from '../../suite/yaml.ts';
import { CannotRun, type Violation } from '../../system/errors.ts';
import { writeAtomically } from '../../system/files.ts';
import { checkLive } from '../../validate/live.ts';
import { checkStatically } from '../../validate/static.ts';
import { type OpenContext, openContext } from '../context.ts';
import type { RequestOptions } from '../options.ts';
import { describeProblems, type Session } from '../session.ts';
import { filesFor, type WriteOptions, type Written } from './write.ts';

export interface Generated extends Written {
  ok: boolean;
  /** Path parameters that no operation creates, to pass with `--var`. */
  variables: GivenVariable[];
  /** Whether the suites were run, and their responses taken from the app. */
  validated: boolean;
  not_covered: Drafts['leftOut'];
  violations: Violation[];
  coverage: Coverage;
}

/** A suite that does not hold is written too: it is a first draft, and its violations say what to mend. */
export async function generate(
  options: RequestOptions & WriteOptions & { spec?: string },
  session: Session,
): Promise<Generated> {
  const { spec, baseUrl } = options;
  if (spec === undefined) throw new CannotRun('the spec is missing. Pass --spec FILE.');
  // Where the base URL has the spec's base path already, the steps must not repeat it.
  const appPath = baseUrl?.pathname.replace(/\/+$/, '') ?? '';
  const operations = readOperations(spec).map((operation) =>
    appPath === ''
      ? operation
      : { ...operation, basePaths: operation.basePaths.map((base) => (appPath.endsWith(base) ? '' : base)) },
  );
  const { suites: drafts, leftOut, secrets, given: variables } = generateSuites(operations);
  const files = filesFor(drafts, options, session);
  const tally = new CoverageTally(spec, session.secrets, baseUrl);
  const context = baseUrl && (await openContext(options, session));

  const checked: Checked[] = [];
  try {
    const given = new Set(context?.variables.keys() ?? [...secrets, ...variables.map(({ name }) => name)]);
    for (const [index, draft] of drafts.entries()) checked.push(await check(draft, files[index] ?? '', given, context));
  } finally {
    context?.close();
  }
  for (const { file, draft, suite } of checked) {
    if (suite) tally.addSuite(suite);
    writeAtomically(file, toYaml(draft));
  }
  const problems = checked.flatMap((one) => one.problems);
  const violations = await describeProblems(problems, session);
  return {
    ok: violations.length === 0 && files.length > 0,
    files,
    secrets: [...secrets],
    variables,
    validated: context !== undefined,
    not_covered: leftOut,
    violations,
    coverage: tally.result({}),
  };
}

interface Checked {
  file: string;
  /** With the app's answers as its samples, where it held in the live runs. */
  draft: Draft;
  suite: Suite | undefined;
  problems: Problem[];
}

async function check(draft: Draft, file: string, given: Set<string>, context?: OpenContext): Promise<Checked> {
  const loader = new SuiteLoader();
  const [suite] = loader.loadFile({ file, text: toYaml(draft), syntax: 'yaml' });
  const found = loader.problems;
  const problems = [...found, ...(suite ? await checkStatically({ suite, given }, { willFill: false, found }) : [])];
  if (!suite || !context || problems.length > 0) return { file, draft, suite, problems };

  const unsampled = suite.steps.map((step) => ({ ...step, response: undefined }));
  const live = await checkLive({ ...suite, steps: unsampled }, context);
  if (live.problems.length > 0) return { file, draft, suite, problems: live.problems };
  const samples = live.suite.steps.map(({ response }) => response && { response: sampleDocument(response) });
  const steps = draft.steps.map((step, position) => ({ ...step, ...samples[position] }));
  return { file, draft: { ...draft, steps }, suite, problems: [] };
}
