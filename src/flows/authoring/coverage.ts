import { CoverageTally } from '../../authoring/coverage/tally.ts';
import type { Coverage } from '../../report/coverage.ts';
import { CannotRun } from '../../system/errors.ts';
import type { RunOptions } from '../options.ts';
import { openOrigin } from '../origin.ts';
import type { Session } from '../session.ts';

/** By what the suites say. No request is sent. */
export async function measureCoverage(
  paths: readonly string[],
  options: RunOptions,
  session: Session,
): Promise<Coverage> {
  if (options.spec === undefined) throw new CannotRun('the spec is missing. Pass --spec FILE.');
  const tally = new CoverageTally(options.spec, session.secrets, options.baseUrl);
  const origin = await openOrigin('either', paths, options, session);
  await origin.close();
  for (const suite of origin.suites) tally.addSuite(suite);
  return tally.result(options);
}
