import { chmodSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { project, ROOT } from '../support/cli.js';
import { postgresProgram } from '../support/postgres.js';
import { freePort } from '../support/server.js';
import { suiteFiles } from '../support/suites.js';
import { startEngine } from './engine.js';

const REPEATS = Number(process.env.REPRISE_TEST_REPEATS ?? 2);
const PASSWORD = 'compose-s3cret-1';

// The address is in its code, where only the hook can catch it.
const NODE = `const { Pool } = require('pg');
const pool = new Pool({ host: 'db', port: 5432, user: 'postgres', password: process.env.DB_PASSWORD });
require('node:http').createServer((req, res) =>
  pool.query('SELECT datname AS name FROM pg_database WHERE oid = $1 AND $2 = $2', [process.env.BUG ? 5 : 1, require('node:crypto').randomUUID()])
    .then(({ rows }) => res.end(JSON.stringify(rows[0])), () => res.writeHead(500).end())).listen(8080);
`;
const PYTHON = `import json, os, psycopg2
from http.server import BaseHTTPRequestHandler, HTTPServer

cursor = psycopg2.connect(os.environ["DATABASE_URL"]).cursor()

class App(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        if self.path == "/name":
            cursor.execute("SELECT datname FROM pg_database WHERE oid = %s", [5 if os.environ["BUG"] else 1])
            self.wfile.write(json.dumps({"name": cursor.fetchone()[0]}).encode())

HTTPServer(("", 8080), App).serve_forever()
`;
const DATABASE = `echo ${PASSWORD} > /tmp/pw
${postgresProgram('initdb')} -D /tmp/db -U postgres --pwfile /tmp/pw -A scram-sha-256 --no-sync
echo "host all all all scram-sha-256" >> /tmp/db/pg_hba.conf
exec ${postgresProgram('postgres')} -D /tmp/db -h 0.0.0.0 -k /tmp`;

let engine;
beforeAll(async () => {
  engine = await startEngine();
});
afterAll(() => engine?.stop());

test.each([
  ['docker compose', ['/opt/node', '/app/app.cjs']],
  ['docker-compose', ['/usr/bin/python3', '/app/app.py']],
])(
  '%s records a service that reaches db:5432, and replays it with db not running',
  async (program, command) => {
    const port = await freePort();
    const common = { image: 'bare', user: 'nobody' };
    const mounts = [
      '/usr:/usr:ro',
      '.:/app:ro',
      `${realpathSync(process.execPath)}:/opt/node:ro`,
      `${realpathSync(join(ROOT, 'node_modules'))}:/node_modules:ro`,
    ];
    const environment = [
      `DATABASE_URL=postgres://postgres:${PASSWORD}@db:5432/postgres`,
      `DB_PASSWORD=${PASSWORD}`,
      `BUG=\${BUG:-}`,
    ];
    const app = {
      ...common,
      command,
      environment,
      container_name: 'the-app',
      volumes: mounts,
      ports: [`127.0.0.1:${port}:8080`],
      depends_on: ['db'],
    };
    const work = project({
      'app.cjs': NODE,
      'app.py': PYTHON,
      'docker-compose.yml': {
        services: { app, db: { ...common, command: ['/bin/sh', '-c', DATABASE], volumes: ['/usr:/usr:ro'] } },
      },
      ...suiteFiles({ a: [{ url: '/name', assert: [{ key: 'name', expected: 'template1' }] }] }),
    });
    chmodSync(work.dir, 0o755);
    const before = work.read('docker-compose.yml');
    const flags = ['-c', `${program} up app`, '--container-name', 'the-app', '--app-url', `http://127.0.0.1:${port}`];
    const sandbox = (verb, env) => work.run([verb, 'sandbox', ...flags], { env: { ...engine.env, ...env } });

    const recorded = await sandbox('record');
    expect(recorded.code, recorded.stdout + recorded.stderr).toBe(0);
    expect(work.read('reprise/recordings/a/recording.yaml')).toContain('db:5432');
    expect(await engine.docker('ps', '--quiet')).toBe('');
    await engine.docker('container', 'prune', '--force');

    for (let round = 0; round < REPEATS; round++) {
      const replayed = await sandbox('test');
      expect(replayed.code, replayed.stdout + replayed.stderr).toBe(0);
    }
    expect(await sandbox('test', { BUG: '1' })).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('has no mock'),
    });
    expect(await engine.docker('ps', '--all', '--quiet')).toBe('');
    expect([work.read('docker-compose.yml'), work.everything('reprise').includes(PASSWORD)]).toEqual([before, false]);
  },
  900_000,
);
