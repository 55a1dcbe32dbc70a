import { spawn } from 'node:child_process';

const running = new Set();

/** Spawns a process. `exited` gives its exit code, or null when a signal ended it; `stop()` ends it and waits. */
export function launch(command, args, options) {
  const child = spawn(command, args, options);
  const exited = new Promise((resolve, reject) => {
    child
      .on('close', resolve)
      .on('error', (error) => reject(new Error(`Could not start ${command}: ${error.message}`)));
  }).finally(() => running.delete(stop));

  async function stop() {
    child.kill();
    const force = setTimeout(() => child.kill('SIGKILL'), 5000);
    await exited.catch(() => {});
    clearTimeout(force);
  }
  running.add(stop);
  return { child, exited, stop };
}

/** Stops whatever `launch` started, the newest first, so that an app goes before its database. */
export async function stopAll() {
  while (running.size > 0) await [...running].at(-1)();
}
