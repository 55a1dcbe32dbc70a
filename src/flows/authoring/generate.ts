import { CoverageTally } from '../../authoring/coverage/tally.ts';
import type { Draft, Drafts } from '../../authoring/draft.ts';
import { generateSuites } from '../../authoring/generate/suites.ts';
import { readOperations } from '../../authoring/openapi/operations.ts';
import type { Coverage } from '../../report/coverage.ts';
import { sampleDocument } from '../../suite/document.ts';
import { SuiteLoader } from '../../suite/load.ts';
import type { Problem } from '../../suite/source.ts';
import { toYaml } from '../../suite/yaml.ts';
import { CannotRun, type Violation } from '../../system/errors.ts';
import { writeAtomically } from '../../system/files.ts';
import { checkLive } from '../../validate/live.ts';
import { checkStatically } from '../../validate/static.ts';
import { openContext } from '../context.ts';
import type { RequestOptions } from '../options.ts';
import { describeProblems, type Session } from '../session.ts';
import { filesFor, type WriteOptions, type Written } from './write.ts';

export interface Generated extends Written {
  ok: boolean;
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
  const { suites: drafts, leftOut, secrets } = generateSuites(operations);
  const files = filesFor(drafts, options, session);
  const tally = new CoverageTally(spec, session.secrets, baseUrl);
  const context = baseUrl && (await openContext(options, session));

  const [problems, texts]: [Problem[], string[]] = [[], []];
  try {
    for (const [index, draft] of drafts.entries()) {
      const loader = new SuiteLoader();
      const [suite] = loader.loadFile({ file: files[index] ?? '', text: toYaml(draft), syntax: 'yaml' });
      const given = new Set(context?.variables.keys() ?? secrets);
      let found = [...loader.problems, ...(suite ? await checkStatically({ suite, given }, { willFill: false }) : [])];
      let filled: Draft = draft;
      if (suite) tally.addSuite(suite);
      if (suite && context && found.length === 0) {
        const live = await checkLive(
          { ...suite, steps: suite.steps.map((step) => ({ ...step, response: undefined })) },
          context,
        );
        const samples = live.suite.steps.map(({ response }) => response && { response: sampleDocument(response) });
        found = live.problems;
        if (found.length === 0)
          filled = { ...draft, steps: draft.steps.map((step, position) => ({ ...step, ...samples[position] })) };
      }
      problems.push(...found);
      texts.push(toYaml(filled));
    }
  } finally {
    context?.close();
  }
  for (const [index, file] of files.entries()) writeAtomically(file, texts[index] ?? '');
  const violations = await describeProblems(problems, session);
  return {
    ok: violations.length === 0 && files.length > 0,
    files,
    secrets: [...secrets],
    validated: context !== undefined,
    not_covered: leftOut,
    violations,
    coverage: tally.result({}),
  };
}
