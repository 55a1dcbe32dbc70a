import type { Effect } from '../../call.ts';
import { ConnectionState, type Login } from '../sql/state.ts';
import { type Control, Transaction } from '../sql/transaction.ts';
import type { Circumstances } from './model.ts';
import type { Portal, Statement } from './statement.ts';

/** What a connection remembers, followed in the same way while recording and in replay. */
export class Session {
  constructor(
    readonly state: ConnectionState,
    private readonly transaction = new Transaction(),
  ) {}

  static after(login: Login, currentStep: () => unknown): Session {
    return new Session(new ConnectionState(login, currentStep));
  }

  get status(): Transaction['status'] {
    return this.transaction.status;
  }

  copy(): Session {
    return new Session(this.state.copy(), Object.assign(new Transaction(), this.transaction));
  }

  /** What a request holds beside its text and parameters, if its statement runs now. */
  circumstancesOf({ control, effect }: Statement): Circumstances {
    const after = this.transaction.settledBy(control);
    if (after) return { after };
    // A session call is answered on any connection.
    return effect === 'session' ? {} : { connection: this.state.forCall(this.status !== 'idle') };
  }

  succeeded(portal: Portal, effect: Effect): void {
    const { control, rollsBack } = portal.statement;
    if (control === 'end' || control === 'chain')
      this.state.endTransaction(rollsBack || this.status === 'failed' ? 'rollback' : 'commit', control === 'chain');
    this.state.apply(portal.changes());
    this.transaction.succeeded(control, effect);
  }

  failed(control: Control | undefined): void {
    this.transaction.failed(control);
    if (this.status === 'idle') this.state.endTransaction('rollback');
  }

  /** Without BEGIN, the statements up to a Sync, or those of one simple query, share a transaction that ends here. */
  synced(): void {
    if (this.status === 'idle') this.state.endTransaction('commit');
  }
}
