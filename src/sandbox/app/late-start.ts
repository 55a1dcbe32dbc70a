const SCHEMA_WORK = /^\s*(?:create|alter|drop)\s+(?:unique\s+)?(?:table|index|schema|type|extension)\b|migrations?\b/i;
const MISSING_TABLE = /relation \S+ does not exist|Table \S+ doesn't exist/;
const UNAVAILABLE = 503;

const REMEDY =
  'The app seems to listen before its start is over, as when its migrations still run. Pass --ready-path with a path that answers below 400 only after that.';

/** What was seen of the first suite that an app ran. */
interface FirstSuite {
  hasReadyPath: boolean;
  firstStatus: number | undefined;
  /** The calls that came, or were still to come, after the app had begun to answer. */
  lateCalls: readonly { protocol: string; call: string }[];
  /** What the services answered, as text. */
  answers?: string;
}

/** For a suite that has failed: the remedy, if there are signs that the app was not ready for it. */
export function lateStartHint({ hasReadyPath, firstStatus, lateCalls, answers = '' }: FirstSuite): string | undefined {
  if (hasReadyPath) return undefined;
  const isMigrating = lateCalls.some(
    ({ protocol, call }) => ['postgres', 'mysql'].includes(protocol) && SCHEMA_WORK.test(call),
  );
  return firstStatus === UNAVAILABLE || isMigrating || MISSING_TABLE.test(answers) ? REMEDY : undefined;
}
