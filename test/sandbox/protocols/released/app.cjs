// The app of the recording beside it, which is of format 1. Like that, it must never change.
const { createServer } = require('node:http');
const mysql = require('mysql2/promise');
const { Pool } = require('pg');

const { env } = process;
const postgres = new Pool({ connectionString: env.POSTGRES_URL });
const maria = mysql.createPool(env.MYSQL_URL);

/** Format 1 took the lock and the function of the first two for reads, and `sqrt` for a write. */
const QUERIES = ['SELECT a FROM t FOR UPDATE', 'SELECT twice(a) FROM t', 'SELECT sqrt(4)'];

async function transactions(connection, setting) {
  for (const query of QUERIES) for (const sql of ['BEGIN', setting, query, 'COMMIT']) await connection.query(sql);
  connection.release();
}

async function work() {
  await transactions(await postgres.connect(), "SET LOCAL app.tenant = 'north'");
  await transactions(await maria.getConnection(), "SET @tenant = 'north'");
  const headers = {
    'x-tenant': 'north',
    'content-type': 'application/json; charset=utf-8',
    ...JSON.parse(env.HEADERS ?? '{}'),
  };
  return (await fetch(`${env.SERVICE_URL}/orders`, { method: 'POST', headers, body: env.ORDER ?? '{}' })).json();
}

createServer(async (req, res) => {
  res.setHeader('content-type', 'application/json');
  res.end(JSON.stringify(req.url === '/work' ? await work().catch(({ message }) => message) : {}));
}).listen(env.PORT, '127.0.0.1');
