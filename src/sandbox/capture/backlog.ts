import { setImmediate as nextTurn } from 'node:timers/promises';

/** How many connections may wait to be accepted. */
export const BACKLOG = 4096;

/**
 * Waits until no connection is left waiting, so that an app's last calls are not lost with it. A server may accept
 * only one in each turn of the event loop, so it is done when whole turns have brought none.
 */
export async function acceptBacklog(accepted: () => number): Promise<void> {
  for (let turns = 0, quiet = 0; quiet < 2 && turns < 4 * BACKLOG; turns++) {
    const before = accepted();
    await nextTurn();
    quiet = accepted() === before ? quiet + 1 : 0;
  }
}
