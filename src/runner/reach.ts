import type { SuiteResult } from './results.ts';

/** Watches whether any request of a run got as far as a connection. */
export class Reach {
  private connected = false;
  private firstRefusal: string | undefined;

  see({ steps }: SuiteResult): void {
    for (const { connected, failures } of steps) {
      if (connected) this.connected = true;
      else if (connected === false) this.firstRefusal ??= failures[0]?.message;
    }
  }

  /** Scripts look for these words. */
  problem(appUrl: string): string | undefined {
    if (this.connected || this.firstRefusal === undefined) return undefined;
    const reason = this.firstRefusal.replace(/^cannot connect to \S+: /, '');
    return `couldn't reach the dev's app at ${appUrl}: ${reason}. Start the app, or correct --base-url.`;
  }
}
