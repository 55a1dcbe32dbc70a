import pg from 'pg';
import { serveShop } from './shop.js';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 5 });
const queryOn = (client) => async (text, values) => (await client.query(text, values)).rows;

serveShop({
  query: queryOn(pool),
  async transaction(work) {
    const client = await pool.connect();
    try {
      await client.query('BEGIN');
      await work(queryOn(client));
      await client.query('COMMIT');
    } catch (error) {
      await client.query('ROLLBACK');
      throw error;
    } finally {
      client.release();
    }
  },
});
