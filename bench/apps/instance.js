import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { launch } from '../../scripts/processes/children.js';
import { freePort } from '../../test/support/server.js';
import { output } from './commands.js';
import { DATABASES } from './databases.js';
import { homeOf, ownFile } from './install.js';

export const START_LIMIT_SECONDS = 60;
const KEPT_OUTPUT = 2000;

export class DidNotStart extends Error {}

/**
 * Lays out an installed app in the folder `dir`: a copy of its source, its settings, its suites, and a database server
 * with its tables. The caller calls `database.stop()`.
 *
 * The copy is made of hard links, so a file in it must be replaced, and never written to.
 */
export async function createInstance(app, dir) {
  const [home, source, port] = [homeOf(app), join(dir, 'source'), await freePort()];
  cpSync(ownFile(app, 'suites'), join(dir, 'reprise/tests'), { recursive: true });
  await output(['cp', '--archive', '--link', join(home, 'source'), source]);

  const database = await DATABASES[app.database]();
  try {
    const place = { app, home, dir, source, port, url: `http://127.0.0.1:${port}`, database };
    const instance = { ...place, ...app.configure(place) };
    await app.build?.(instance);
    await app.migrate(instance);
    await database.keep();
    return instance;
  } catch (error) {
    await database.stop();
    throw error;
  }
}

/** Starts the app without Reprise, on whatever its database holds, and stops it when `work` is done. */
export async function whileRunning({ app, dir, url, command, env }, work = () => {}) {
  const { child, exited, stop } = launch(command[0], command.slice(1), { cwd: dir, env: { ...process.env, ...env } });
  let log = '';
  let ended = false;
  const keep = (text) => {
    log = `${log}${text}`.slice(-KEPT_OUTPUT);
  };
  child.stdout.on('data', keep);
  child.stderr.on('data', keep);
  exited.catch(keep).then(() => {
    ended = true;
  });

  try {
    const deadline = Date.now() + START_LIMIT_SECONDS * 1000;
    while (!(await succeeds(`${url}${app.readyPath}`))) {
      if (ended || Date.now() > deadline) throw new DidNotStart(`${app.name} did not start:\n${log}`);
      await sleep(50);
    }
    return await work();
  } finally {
    await stop();
  }
}

async function succeeds(url) {
  try {
    // An idle connection that stayed open would hold up an app that shuts down gracefully.
    const response = await fetch(url, { headers: { connection: 'close' }, signal: AbortSignal.timeout(10_000) });
    await response.arrayBuffer();
    return response.ok;
  } catch {
    return false;
  }
}
