import { readFile } from 'node:fs/promises';
import pg from 'pg';

export const UNIQUE_VIOLATION = '23505';

export const pool = new pg.Pool({
  connectionString: process.env.DATABASE_URL,
  max: Number(process.env.DATABASE_POOL_SIZE ?? 10),
});

// Without a listener, the loss of an idle connection would end the process.
pool.on('error', (error) => console.error(`Lost a database connection: ${error.message}`));

export async function createTables() {
  await pool.query(await readFile(new URL('schema.sql', import.meta.url), 'utf8'));
}

export async function transaction(work) {
  const client = await pool.connect();
  try {
    await client.query('BEGIN');
    const result = await work(client);
    await client.query('COMMIT');
    return result;
  } catch (error) {
    await client.query('ROLLBACK');
    throw error;
  } finally {
    client.release();
  }
}
