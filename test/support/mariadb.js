import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { authority } from './certificates.js';
import { freePort } from './server.js';

/** A real server of its own, with TLS on offer, that has run `sql`. The caller calls `stop()`, which may be called again. */
export async function startMariaDb(sql = '') {
  const [host, user, password, database] = ['127.0.0.1', 'shop_owner', 'my-s3cret-Kd72v', 'shop'];
  const dir = mkdtempSync(join(tmpdir(), 'reprise-mariadb-'));
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const common = [
    '--no-defaults',
    `--datadir=${dir}/data`,
    `--user=${userInfo().username}`,
    '--innodb-log-file-size=32M',
    '--innodb-flush-method=nosync',
  ];
  await promisify(execFile)('mariadb-install-db', [...common, '--skip-test-db'], { env });

  const ca = authority(dir);
  const { certFile, keyFile } = ca.issue('server');
  const login = `CREATE USER ${user} IDENTIFIED BY '${password}';\nGRANT ALL ON *.* TO ${user};`;
  writeFileSync(
    join(dir, 'init.sql'),
    `CREATE DATABASE ${database} CHARACTER SET utf8mb4;\nUSE ${database};\n${login}\n${sql}`,
  );
  const port = await freePort();
  const settings = {
    port,
    'bind-address': host,
    socket: `${dir}/socket`,
    'init-file': `${dir}/init.sql`,
    'ssl-cert': certFile,
    'ssl-key': keyFile,
    'max-allowed-packet': '64M',
  };
  const server = spawn(
    'mariadbd',
    [...common, '--skip-name-resolve', ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)],
    { env },
  );
  const exited = once(server, 'exit').finally(() => rmSync(dir, { recursive: true, force: true }));
  const kill = () => server.kill('SIGKILL');
  process.once('exit', kill);
  await new Promise((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (text) => {
      log += text;
      if (log.includes('ready for connections')) resolve();
    });
    exited.then(() => reject(new Error(`MariaDB did not start:\n${log}`)));
  });
  const stop = async () => {
    kill();
    await exited;
  };
  return {
    url: `mysql://${user}:${password}@${host}:${port}/${database}`,
    host,
    port,
    user,
    password,
    database,
    ca: ca.cert,
    stop,
  };
}
