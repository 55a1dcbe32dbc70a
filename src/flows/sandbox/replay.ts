import type { SandboxSuite } from '../../report/sandbox.ts';
import type { StepResult } from '../../runner/results.ts';
import { runSuites } from '../../runner/run.ts';
import type { RecordingStore } from '../../sandbox/recording/files.ts';
import { parseRecording } from '../../sandbox/recording/format.ts';
import { RECORDING_FORMAT_VERSION, type Recording } from '../../sandbox/recording/model.ts';
import { Replayer } from '../../sandbox/replayer.ts';
import type { Sandbox } from '../../sandbox/sandbox.ts';
import type { Suite } from '../../suite/model.ts';
import { realPathOf } from '../../suite/read.ts';
import { CannotRun } from '../../system/errors.ts';
import { count } from '../../system/words.ts';
import { openOrigin } from '../origin.ts';
import { beginReport, deliverReport, type FinishedRun } from '../run.ts';
import type { Session } from '../session.ts';
import { type SandboxOptions, withSandbox } from './open.ts';
import { recordingsOf } from './store.ts';

export async function replaySuites(
  source: 'files' | 'either',
  paths: readonly string[],
  options: SandboxOptions,
  session: Session,
): Promise<FinishedRun> {
  const origin = await openOrigin(source, paths, options, session);
  try {
    const store = recordingsOf(origin, options, (error) => {
      throw error;
    });
    const suites = linkedSuites(origin.suites, store, paths, options, session);
    const report = await withSandbox(suites, options, session, async (sandbox) => {
      const { context } = sandbox;
      const { bail = false, flakyRuns = 0 } = options;
      const recordings = await loadAll(suites, store, sandbox);
      const builder = await beginReport('sandbox_run', suites.length, context, options, session);

      warnOfOlderFormats(recordings, session);

      const details = new WeakMap<StepResult[], SandboxSuite>();
      const replayer = new Replayer(recordings, sandbox, options);
      const runOnce = async (suite: Suite) => {
        const { result, ...ofSandbox } = await replayer.run(suite, suite === suites.at(-1));
        details.set(result.steps, ofSandbox);
        return result;
      };
      const plan = { jobs: 1, bail, flakyRuns, runOnce };
      await runSuites(
        suites,
        { ...plan, collect: (result, at) => builder.add(result, at, details.get(result.steps) ?? { steps: [] }) },
        context,
      );
      return builder.finish(context.signal.aborted ? String(context.signal.reason) : undefined);
    });
    return await deliverReport(report, options.skipReportUpload ? undefined : origin.upload, options);
  } finally {
    await origin.close();
  }
}

function warnOfOlderFormats(recordings: ReadonlyMap<Suite, Recording>, session: Session): void {
  const { length } = [...recordings.values()].filter(({ format_version }) => format_version < RECORDING_FORMAT_VERSION);
  if (length === 0) return;
  session.warn(
    `format 1, in ${count(length, 'recording')}, is replayed with its wider tolerance. Record again to tighten the checks.`,
  );
}

/** Passing over a suite that was asked for, or whose edit nobody has recorded, would be a false green. */
function linkedSuites(
  all: Suite[],
  store: RecordingStore,
  paths: readonly string[],
  options: SandboxOptions,
  session: Session,
): Suite[] {
  const files = new Set(paths.map(realPathOf));
  const isNamed = (suite: Suite) => !!(options.suite ?? options.suiteId) || files.has(realPathOf(suite.at.source.file));
  const states = all.map((suite) => ({ suite, state: store.stateOf(suite) }));
  const refused = states.filter(({ suite, state }) => state === 'changed' || (state === 'unlinked' && isNamed(suite)));
  if (refused.length > 0) {
    const lines = refused.map(
      ({ suite, state }) =>
        `"${suite.name}" ${state === 'changed' ? 'has changed since its recording' : 'has no recording'}`,
    );
    throw new CannotRun(`${lines.join('; ')}: record first, with "reprise record sandbox".`);
  }
  const linked = states.flatMap(({ suite, state }) => (state === 'linked' ? suite : []));
  if (linked.length === 0) throw new CannotRun('no linked sandbox tests. Make some with "reprise record sandbox".');
  const others = states.flatMap(({ suite, state }) => (state === 'linked' ? [] : `"${suite.name}"`));
  if (others.length > 0) session.warn(`not replayed, for want of a recording: ${others.join(', ')}.`);
  return linked;
}

async function loadAll(
  suites: Suite[],
  store: RecordingStore,
  { credentials }: Sandbox,
): Promise<Map<Suite, Recording>> {
  const recordings = new Map<Suite, Recording>();
  for (const suite of suites) {
    const { file, text, start } = await store.load(suite);
    const recording = parseRecording(file, text, start);
    if (recording.steps.length !== suite.steps.length) {
      throw new CannotRun(`${file}: the recording does not have the steps of "${suite.name}": record first.`);
    }
    recordings.set(suite, credentials.restore(recording));
  }
  return recordings;
}
