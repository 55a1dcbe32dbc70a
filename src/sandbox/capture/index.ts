import { CannotRun } from '../../system/errors.ts';
import type { Capture } from './capture.ts';
import { launchInNamespace } from './namespace/launch.ts';
import { type Problem, probe } from './namespace/probe.ts';

export type CaptureChoice = 'auto' | 'namespace' | 'portable';

export const PORTABLE_WARNING = 'portable capture cannot promise that no connection gets out to a real service';

export async function chooseCapture(wanted: CaptureChoice, warn: (message: string) => void): Promise<Capture> {
  const found = wanted === 'portable' ? undefined : await probe();
  if (found && !('problem' in found)) {
    return { name: 'namespace', launch: (launch) => launchInNamespace(found, launch) };
  }
  if (found && wanted === 'namespace') {
    throw new CannotRun(`cannot use --capture namespace: ${found.problem}. ${found.remedy}`);
  }
  const why = found && process.platform === 'linux' ? ` (${found.problem}; --capture namespace gives the remedy)` : '';
  warn(PORTABLE_WARNING + why);
  const { launchPortably } = await import('./portable/launch.ts');
  return { name: 'portable', launch: launchPortably };
}

/** Why namespace capture does not work here, if it does not. */
export async function namespaceProblem(): Promise<Problem | undefined> {
  const found = await probe();
  return 'problem' in found ? found : undefined;
}
