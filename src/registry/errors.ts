import { CannotRun, Refusal } from '../system/errors.ts';

/** No app, branch, suite or run has that id. */
export class NotFound extends CannotRun {}

/** The write does not fit the state that it met: a closed branch, a stale version, a merge conflict. */
export class Conflict extends Refusal {}

export function noSuchSuite(suiteId: string, where: string): NotFound {
  return new NotFound(
    `no suite with the id ${suiteId} ${where}. "reprise list-test-suites" shows those that there are.`,
  );
}
