import { withDeadline } from '../system/deadline.ts';
import { reasonOf } from '../system/errors.ts';
import { SuiteFault } from './faults.ts';

/** A suite's regular expression, as a search that gives up after a second. Throws when the pattern is broken. */
export function compilePattern(source: string): (text: string) => RegExpExecArray | null {
  if (source === '') throw new SuiteFault('the pattern is empty, so it would match anything');
  const foreign = source.match(/\\.|\[:[a-z]+:\]/gs)?.find((token) => /^(?:\\[AzZQ]|\[.*)$/.test(token));
  if (foreign) throw new SuiteFault(`the pattern is broken: JavaScript patterns have no ${foreign}; use ^, $ or [a-z]`);
  // Go, and so Keploy, puts flags in front.
  const [prefix = '', flags = ''] = /^\(\?([ims]+)\)/.exec(source) ?? [];
  let pattern: RegExp;
  try {
    pattern = new RegExp(source.slice(prefix.length), flags + (/\\p\{/.test(source) ? 'u' : ''));
  } catch (error) {
    throw new SuiteFault(`the pattern is broken: ${reasonOf(error)}`);
  }
  return (text) => {
    const match = withDeadline('the pattern match', () => pattern.exec(text));
    if (match === null) refuseSlashes(source, text);
    return match;
  };
}

/**
 * `/admin/` looks for slashes too. That is meant when it is tried on a path, and there it stays allowed, as long as the
 * pattern without them would not be found either.
 */
function refuseSlashes(source: string, text: string): void {
  const [, inner, flags] = /^\/(.+)\/([gimsu]{0,3})$/s.exec(source) ?? [];
  if (inner === undefined) return;
  const plain = `${flags?.includes('i') ? '(?i)' : ''}${inner}`;
  const isOnPath = text.includes('/') && !/^\^|\$$/.test(inner) && compilePattern(plain)(text) === null;
  if (!isOnPath)
    throw new SuiteFault(`a pattern is written without slashes: ${plain}. For a real slash at its start, write [/]`);
}
