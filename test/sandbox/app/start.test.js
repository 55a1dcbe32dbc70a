import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runningProcesses } from '../../../src/sandbox/app/process-table.ts';
import { startApp } from '../../../src/sandbox/app/start.ts';
import { chooseCapture } from '../../../src/sandbox/capture/index.ts';
import { programPath } from '../../../src/sandbox/capture/programs.ts';
import { serve } from '../../support/server.js';
import { CAPTURES, launchFor } from '../capture/harness.js';

const server = (handler, host = '127.0.0.1') => ({
  files: {
    'app.cjs': `let n = 0; require('node:http').createServer((req, res) => { ${handler} }).listen(process.env.PORT, '${host}');`,
  },
});
/** A child, an orphan in a session of its own, and a child that has neither the group nor the environment. */
const FAMILY = `sleep 60 & echo $! >pids; (setsid sleep 60 & echo $! >>pids); setsid env -i sleep 60 & echo $! $$ >>pids;`;

function survivors({ directory }) {
  const pids = readFileSync(join(directory, 'pids'), 'utf8').trim().split(/\s+/).map(Number);
  expect(pids).toHaveLength(4);
  return runningProcesses().filter(({ pid }) => pids.includes(pid));
}

describe.each(CAPTURES)('under %s capture', (name) => {
  async function start(launch, options) {
    const defaults = { readyTimeoutSeconds: 60, signal: new AbortController().signal, tls: {} };
    const app = await startApp(await chooseCapture(name, () => {}), launch, { ...defaults, ...options });
    onTestFinished(app.stop);
    return app;
  }

  test('a slow answer of any status is waited for, and stop ends the whole tree', async () => {
    const slow = server('console.log(req.url); setTimeout(() => res.writeHead(500).end(), 300)', '::1');
    const launch = await launchFor(`${FAMILY} node app.cjs`, slow);
    const app = await start(launch);
    expect(survivors(launch)).toHaveLength(4);
    await app.stop();
    expect(survivors(launch)).toEqual([]);
    expect(app.outputTail()).toMatch(/^\/(\nTerminated)?$/);
    await expect(app.dial('127.0.0.1', Number(launch.appUrl.port))).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  });

  test('a ready path must answer below 400, and an app that ignores SIGTERM is killed', async () => {
    const warming = server(
      `process.on('SIGTERM', () => {}); console.log(req.url); res.writeHead(++n < 3 ? 503 : 204).end()`,
    );
    const app = await start(await launchFor('exec node app.cjs', warming), { readyPath: '/up' });
    await app.stop();
    expect(app.outputTail()).toBe('/up\n/up\n/up');
    expect(await app.exited).toMatch(/SIGKILL|was stopped/);
  });

  test('an exit, a time-out and an interruption each say so, and leave nothing', async () => {
    await expect(start(await launchFor('echo broken >&2; exit 3'))).rejects.toThrow(
      /exited with code 3.*\n.*\n {2}broken/,
    );

    const silent = await launchFor(`${FAMILY} echo waiting; wait`);
    await expect(start(silent, { readyTimeoutSeconds: 0.7 })).rejects.toThrow(
      /0.7 s: nothing listens.*\n.*\n {2}waiting/,
    );
    expect(survivors(silent)).toEqual([]);

    const interruption = new AbortController();
    const onConnection = () => interruption.abort();
    const stuck = await launchFor(`${FAMILY} node app.cjs`, { ...server(`fetch('http://a.test')`), onConnection });
    await expect(start(stuck, { signal: interruption.signal })).rejects.toThrow('interrupted');
    expect(survivors(stuck)).toEqual([]);
  });

  test('a taken port and a missing folder are refused', async () => {
    const { url, port } = await serve(() => ({}));
    await expect(start(await launchFor('true', { appUrl: new URL(url) }))).rejects.toThrow(
      `port ${port} is already taken`,
    );
    await expect(start(await launchFor('true', { directory: 'no such' }))).rejects.toThrow('Check --app-dir');
  });

  const endings = ['process.exit()', ...(name === 'namespace' ? ["process.kill(process.pid, 'SIGKILL')"] : [])];
  test.each(endings)('nothing outlives a CLI that ends by %s', async (ending) => {
    const launch = await launchFor(`${FAMILY} node app.cjs`, server('res.end()'));
    const contents = `
      import { startApp } from '../../../src/sandbox/app/start.ts';
      import { chooseCapture } from '../../../src/sandbox/capture/index.ts';
      const launch = { ...${JSON.stringify(launch)}, appUrl: new URL('${launch.appUrl}') };
      const options = { readyTimeoutSeconds: 60, signal: new AbortController().signal, tls: {} };
      await startApp(await chooseCapture('${name}', () => {}), launch, options);
      ${ending};`;
    const outfile = join(launch.directory, 'driver.mjs');
    const stdin = { contents, resolveDir: import.meta.dirname };
    const define = { __dirname: JSON.stringify(launch.directory) };
    buildSync({ stdin, outfile, define, bundle: true, format: 'esm', platform: 'node' });
    for (const program of ['relay', 'hook'])
      copyFileSync(programPath(program), join(launch.directory, `${program}.cjs`));
    const [code] = await once(spawn(process.execPath, [outfile], { stdio: 'inherit' }), 'exit');
    expect(code ?? 0).toBe(0);
    await vi.waitFor(() => expect(survivors(launch)).toEqual([]), 10_000);
  });
});
