import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { freePort } from './server.js';

const run = promisify(execFile);
const DEBIAN = '/usr/lib/postgresql';
/** PostgreSQL refuses to run as root. */
const OWNER = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};

/** A program of the newest PostgreSQL that Debian installed; elsewhere it must be on PATH. */
export function postgresProgram(name) {
  const [newest] = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  return newest ? join(DEBIAN, newest, 'bin', name) : name;
}

/**
 * A real server of its own. `auth` is a method of pg_hba.conf: trust, password, md5 or scram-sha-256.
 * `query(sql)` gives the rows of the last statement. The caller calls `stop()`, which may be called again.
 */
export async function startPostgres({ auth = 'scram-sha-256', tls = false } = {}) {
  const [host, user, password, database] = ['127.0.0.1', 'shop_owner', 'pg-s3cret-Zq81x', 'postgres'];
  const dir = mkdtempSync(join(tmpdir(), 'reprise-postgres-'));
  if (OWNER.uid) chownSync(dir, OWNER.uid, OWNER.gid);
  const options = { ...OWNER, cwd: dir };
  writeFileSync(join(dir, 'password'), password, { mode: 0o644 });
  const init = ['-D', 'data', '-U', user, '-A', auth, '--pwfile=password', '-E', 'UTF8', '--locale=C', '--no-sync'];
  await run(postgresProgram('initdb'), init, options);

  const port = await freePort();
  const settings = {
    port,
    listen_addresses: host,
    unix_socket_directories: '',
    fsync: 'off',
    shared_buffers: '16MB',
    timezone: 'UTC',
    ...(tls && (await certify(options))),
  };
  const args = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const server = spawn(postgresProgram('postgres'), ['-D', 'data', ...args], {
    ...options,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(server, 'exit');
  const kill = () => server.kill('SIGQUIT');
  process.once('exit', kill);
  await ready(server);

  return {
    url: `postgres://${user}:${password}@${host}:${port}/${database}`,
    host,
    port,
    user,
    password,
    database,
    ...(tls && { caFile: join(dir, 'ca.crt') }),
    async query(sql) {
      const client = new pg.Client({ host, port, user, password, database });
      await client.connect();
      try {
        return [await client.query(sql)].flat().at(-1).rows;
      } finally {
        await client.end();
      }
    },
    /** Leaves `caFile`, which a replay may still name, until the tests end. */
    async stop() {
      process.off('exit', kill);
      kill();
      await exited;
      rmSync(tls ? join(dir, 'data') : dir, { recursive: true, force: true });
      if (tls) process.once('exit', () => rmSync(dir, { recursive: true, force: true }));
    },
  };
}

function ready(server) {
  return new Promise((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (chunk) => {
      log = (log + chunk).slice(-4000);
      if (log.includes('ready to accept connections')) resolve();
    });
    server.once('exit', () => reject(new Error(`PostgreSQL did not start:\n${log}`)));
  });
}

async function certify(options) {
  const request = (name, subject, ...rest) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
    return run('openssl', ['req', '-x509', ...key, '-out', `${name}.crt`, '-subj', subject, ...rest], options);
  };
  await request('ca', '/CN=PostgreSQL test authority');
  const extensions = ['subjectAltName=DNS:localhost,IP:127.0.0.1', 'basicConstraints=CA:FALSE'];
  const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key', ...extensions.flatMap((line) => ['-addext', line])];
  await request('server', '/CN=localhost', ...signed);
  return { ssl: 'on', ssl_cert_file: join(options.cwd, 'server.crt'), ssl_key_file: join(options.cwd, 'server.key') };
}
