import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './server.js';

/** An empty redis-server on a free loopback port. The caller stops it; stopping twice is harmless. */
export async function startRedis({ password } = {}) {
  const port = await freePort();
  const dir = mkdtempSync(join(tmpdir(), 'reprise-redis-'));
  const login = password ? ['--requirepass', password] : [];
  const server = spawn('redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dir', dir, ...login]);
  const closed = once(server, 'close').finally(() => rmSync(dir, { recursive: true, force: true }));

  let log = '';
  await new Promise((resolve, reject) => {
    server.stdout.on('data', (text) => {
      log += text;
      if (log.includes('Ready to accept connections')) resolve();
    });
    closed.then(() => reject(new Error(`redis-server did not start:\n${log}`)), reject);
  });
  return {
    url: `redis://${password ? `:${encodeURIComponent(password)}@` : ''}127.0.0.1:${port}`,
    port,
    async stop() {
      server.kill();
      await closed;
    },
  };
}
