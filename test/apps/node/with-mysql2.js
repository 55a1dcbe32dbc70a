import mysql from 'mysql2/promise';
import { serveShop } from './shop.js';

const pool = mysql.createPool({ uri: process.env.DATABASE_URL, connectionLimit: 5, timezone: 'Z' });

// Reads go as text and writes as prepared statements, so both of the driver's protocols are used.
const queryOn = (client) => async (text, values) => {
  const sql = text.replace(/\$\d/g, '?').replace('pg_sleep(0.05)', '(SELECT sleep(0.05)) AS pause');
  const [rows] = await client[sql.startsWith('SELECT') ? 'query' : 'execute'](sql, values);
  return rows;
};

serveShop({
  query: queryOn(pool),
  async transaction(work) {
    const client = await pool.getConnection();
    try {
      await client.beginTransaction();
      await work(queryOn(client));
      await client.commit();
    } catch (error) {
      await client.rollback();
      throw error;
    } finally {
      client.release();
    }
  },
});
