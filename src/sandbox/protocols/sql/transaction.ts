import type { Effect } from '../../call.ts';

/** What a statement does to its connection's transaction. `chain` ends one and begins the next; `rewind` goes to a savepoint. */
export type Control = 'begin' | 'end' | 'chain' | 'rewind';

export function controlOf(words: readonly string[]): Control | undefined {
  const [first = '', second] = words;
  if (first === 'begin' || (first === 'start' && second === 'transaction')) return 'begin';
  if (first === 'prepare' && second === 'transaction') return 'end';
  if (!/^(?:commit|end|rollback|abort)$/.test(first) || second === 'prepared') return undefined;
  if (words.includes('to')) return 'rewind';
  return words.includes('chain') && !words.includes('no') ? 'chain' : 'end';
}

/** Follows one connection's transaction, in the same way while recording and in replay. */
export class Transaction {
  status: 'idle' | 'open' | 'failed' = 'idle';
  private wrote = false;

  /**
   * What the statement would settle. It is part of the request, so that the COMMIT of a transaction that only read
   * cannot stand in for one that the app no longer makes.
   */
  settledBy(control: Control | undefined): 'writes' | 'an error' | undefined {
    if (control === undefined || control === 'begin') return undefined;
    if (this.status === 'failed') return 'an error';
    return this.wrote ? 'writes' : undefined;
  }

  succeeded(control: Control | undefined, effect: Effect): void {
    if (control === 'end' || control === 'chain') this.wrote = false;
    else if (this.status === 'open' && effect === 'write') this.wrote = true;
    if (control !== undefined) this.status = control === 'end' ? 'idle' : 'open';
  }

  failed(control?: Control): void {
    if (control === 'end' || control === 'chain') this.succeeded('end', 'session');
    else if (this.status === 'open') this.status = 'failed';
  }
}
