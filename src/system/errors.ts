/** The command could not do its work: bad flags, nothing selected, something unreachable. The message has the remedy. */
export class CannotRun extends Error {}

/** No request could connect to the app. Scripts look for this on stdout. */
export class Unreachable extends CannotRun {}

/** One broken rule, at the user's own line. */
export interface Violation {
  rule: string;
  step_index: number | null;
  step_name: string | null;
  message: string;
  file: string;
  line: number | null;
  source: string;
}

/** A verdict against the user's input: a file or a rule is violated, or an edit is refused. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly violations: Violation[] = [],
    /** Printed for a reader between the violations and the message. */
    readonly help = '',
  ) {
    super(message);
  }
}

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: 'it does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  EEXIST: 'a file stands in the way',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EROFS: 'the file system is read-only',
  ELOOP: 'its links form a loop',
};

export function errorCode(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

/** What went wrong, in words, without a stack. */
export function reasonOf(error: unknown): string {
  return SYSTEM_ERRORS[errorCode(error)] ?? (error instanceof Error ? error.message : String(error));
}
