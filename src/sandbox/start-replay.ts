import type { MockMismatch } from '../report/model.ts';
import { CannotRun } from '../system/errors.ts';
import { sleep } from '../system/sleep.ts';
import type { Learner } from './matching/learner.ts';
import type { Player } from './matching/player.ts';
import { replaying } from './proxy/replay.ts';
import type { Sandbox } from './sandbox.ts';
import type { Act } from './stage.ts';

/** How long the app must be silent for its work on a probe to be over. It may go on after its answer. */
const QUIET_MS = 60;
/** The second gate waits this much longer between probes, so that it makes fewer than the first. */
const SLOWER_MS = 100;
const MAX_MISMATCHES = 5;

/** Starts an app whose calls `player` answers. */
export async function startReplay(sandbox: Sandbox, player: Player, frozen: Act['frozen']): Promise<void> {
  await start(sandbox, player, { purpose: 'replay', frozen });
  if (player.probeCalls.length > 0) await player.activity.settle(QUIET_MS, sandbox.context.signal);
}

/** The same for the second gate, which also finds out what the app does when it is asked whether it is ready. */
export async function startLearning(sandbox: Sandbox, learner: Learner, frozen: Act['frozen']): Promise<void> {
  const { stage, context } = sandbox;
  const { probes, activity } = learner;
  probes.areRepeatable = stage.hasReadyPath;
  const onRefusal = () => {
    probes.phase = 'again';
    return sleep(SLOWER_MS, context.signal);
  };
  await start(sandbox, learner, { purpose: 'verify', frozen, onRefusal });
  if (probes.areRepeatable && probes.mayWrite && (await activity.settle(QUIET_MS, context.signal))) {
    probes.phase = 'extra';
    await stage.probe();
    await activity.settle(QUIET_MS, context.signal);
  }
  probes.phase = 'none';
}

async function start(
  { stage, context }: Sandbox,
  player: Player,
  act: Pick<Act, 'purpose' | 'frozen' | 'onRefusal'>,
): Promise<void> {
  try {
    await stage.start({
      ...act,
      serving: (settings) => replaying(player, settings),
      problem: player.problem.bind(player),
    });
  } catch (error) {
    if (!(error instanceof CannotRun)) throw error;
    const causes = player.takeFindings().mismatches.slice(0, MAX_MISMATCHES).map(explain);
    throw new CannotRun(context.secrets.mask([error.message, ...causes].join('\n')));
  }
}

function explain({ kind, service, call, difference }: MockMismatch): string {
  if (kind !== 'miss') return `The connection to ${service} failed: ${call}`;
  return `While it started, this call to ${service} had no mock: ${call}\n${difference}`.trimEnd();
}
