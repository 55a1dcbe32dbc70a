import { request } from 'node:http';
import { openSocket, type Route } from '../../runner/http/connect.ts';
import { errorCode, reasonOf } from '../../system/errors.ts';
import { sleep } from '../../system/sleep.ts';

const POLL_MS = 15;
/** An app that answers "not yet" does work for each probe, and logs it. */
const POLL_ANSWERING_MS = 50;

/** What to do when the app has answered "not yet". The next probe waits for it. */
export type OnRefusal = () => Promise<void>;

/** Asks the app, one request at a time, until it is ready. */
export class Readiness {
  /** Why it is not ready yet. */
  obstacle = '';

  constructor(
    private readonly route: Route,
    private readonly accepts: (status: number) => boolean,
    private readonly onRefusal?: OnRefusal,
  ) {}

  /** False when the signal aborted first. A slow request is waited for, since it may be what warms the app up. */
  async wait(signal: AbortSignal): Promise<boolean> {
    while (!signal.aborted) {
      const status = await this.probe(signal).catch((error: unknown) => {
        if (signal.aborted) return;
        this.obstacle = errorCode(error) === 'ECONNREFUSED' ? 'nothing listens there' : reasonOf(error);
      });
      if (status !== undefined) {
        if (this.accepts(status)) return true;
        this.obstacle = `it answers with status ${status}`;
        await this.onRefusal?.();
      }
      await sleep(status === undefined ? POLL_MS : POLL_ANSWERING_MS, signal);
    }
    return false;
  }

  async probe(signal: AbortSignal): Promise<number> {
    const { host, pathname, search } = this.route.origin;
    // Each attempt has its own signal, so that listeners do not pile up on the long-lived one.
    const attempt = new AbortController();
    const giveUp = () => attempt.abort();
    signal.addEventListener('abort', giveUp);
    try {
      const socket = await openSocket(this.route, attempt.signal);
      if (!this.obstacle.startsWith('it answers')) this.obstacle = 'it takes the connection, but has not answered';
      return await new Promise<number>((resolve, reject) => {
        const headers = { Host: host, Accept: '*/*' };
        request({ path: pathname + search, headers, signal: attempt.signal, createConnection: () => socket })
          .on('response', (response) => resolve(response.on('error', () => {}).statusCode ?? 0))
          .on('error', reject)
          .end();
      }).finally(() => socket.destroy());
    } finally {
      signal.removeEventListener('abort', giveUp);
    }
  }
}
