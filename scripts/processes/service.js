import { setTimeout as sleep } from 'node:timers/promises';
import { launch } from './children.js';

const START_LIMIT_MS = 120_000;
const KEPT_OUTPUT = 4000;

/** Starts a server and waits until `readyUrl` answers. Its output is shown only when it does not. */
export async function startService({ name, command = process.execPath, args, env, readyUrl }) {
  const { child, exited, stop } = launch(command, args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });

  let output = '';
  const keep = (text) => {
    output = `${output}${text}`.slice(-KEPT_OUTPUT);
  };
  child.stdout.on('data', keep);
  child.stderr.on('data', keep);

  let ended = false;
  exited.catch(keep).then(() => {
    ended = true;
  });

  const deadline = Date.now() + START_LIMIT_MS;
  while (!ended && Date.now() < deadline) {
    if (await answers(readyUrl)) return { pid: child.pid, stop };
    await sleep(50);
  }
  await stop();
  throw new Error(`${name} did not start.\n${output}`);
}

async function answers(url) {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(2000) });
    await response.arrayBuffer();
    return response.ok;
  } catch {
    return false;
  }
}
