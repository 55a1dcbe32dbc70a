import { startMariaDb } from '../../test/support/mariadb.js';
import { startPostgres } from '../../test/support/postgres.js';
import { startRedis } from '../../test/support/redis.js';
import { output } from './commands.js';

const NAME = 'app';

/**
 * Each of these starts a server that holds one empty database. `keep()` takes the data as it stands for a template,
 * `reset()` brings that data back, and `drop()` leaves no database at all.
 */
export const DATABASES = { postgres, mariadb, redis };

async function redis() {
  const { url, port, stop } = await startRedis();
  const drop = () => output(['redis-cli', '-h', '127.0.0.1', '-p', String(port), 'FLUSHALL']);
  return { url, keep() {}, reset: drop, drop, stop };
}

async function postgres() {
  const { host, port, user, password, query, stop } = await startPostgres();
  const drop = () => query(`DROP DATABASE IF EXISTS ${NAME} WITH (FORCE)`);
  await query(`CREATE DATABASE ${NAME}`);
  return {
    url: `postgresql://${user}:${password}@${host}:${port}/${NAME}`,
    keep: () => query(`CREATE DATABASE fresh TEMPLATE ${NAME}`),
    async reset() {
      await drop();
      await query(`CREATE DATABASE ${NAME} TEMPLATE fresh`);
    },
    drop,
    stop,
  };
}

async function mariadb() {
  const create = `CREATE DATABASE ${NAME} CHARACTER SET utf8mb4;`;
  const drop = `DROP DATABASE IF EXISTS ${NAME};`;
  const { host, port, user, password, stop } = await startMariaDb(
    `${create}\nSET GLOBAL innodb_file_per_table = OFF, innodb_flush_log_at_trx_commit = 0;`,
  );
  const login = ['--no-defaults', `--host=${host}`, `--port=${port}`, `--user=${user}`, `--password=${password}`];
  const run = (input) => output(['mariadb', ...login], { input });
  let dump;
  return {
    url: `mysql://${user}:${password}@${host}:${port}/${NAME}`,
    async keep() {
      dump = await output(['mariadb-dump', ...login, '--hex-blob', NAME]);
    },
    reset: () => run(`${drop} ${create} USE ${NAME};\n${dump}`),
    drop: () => run(drop),
    stop,
  };
}
