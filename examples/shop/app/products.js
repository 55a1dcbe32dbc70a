import { randomUUID } from 'node:crypto';
import { pool, UNIQUE_VIOLATION } from './database.js';
import { HttpError } from './http.js';
import { integer, text } from './input.js';

const COLUMNS = 'id, sku, name, category, price_cents, stock, created_at';

export async function listProducts({ query }) {
  const { rows } = await pool.query(
    `SELECT ${COLUMNS} FROM products WHERE ($1::text IS NULL OR category = $1) AND stock >= $2 ORDER BY name, sku`,
    [query.get('category'), query.get('in_stock') === 'true' ? 1 : 0],
  );
  return { body: { products: rows } };
}

export async function createProduct({ body }) {
  const id = randomUUID();
  const labels = [text(body, 'sku'), text(body, 'name'), text(body, 'category')];
  const amounts = [integer(body, 'price_cents', 1), integer(body, 'stock', 0)];
  try {
    const { rows } = await pool.query(
      `INSERT INTO products (${COLUMNS}) VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING ${COLUMNS}`,
      [id, ...labels, ...amounts, new Date()],
    );
    return { status: 201, headers: { Location: `/products/${id}` }, body: rows[0] };
  } catch (error) {
    throw error.code === UNIQUE_VIOLATION ? new HttpError(409, 'this SKU is taken') : error;
  }
}

export async function getProduct({ id }) {
  return { body: found(await pool.query(`SELECT ${COLUMNS} FROM products WHERE id = $1`, [id])) };
}

export async function updateProduct({ id, body }) {
  const price = body.price_cents === undefined ? null : integer(body, 'price_cents', 1);
  const stock = body.stock === undefined ? null : integer(body, 'stock', 0);
  const result = await pool.query(
    `UPDATE products SET price_cents = COALESCE($2, price_cents), stock = COALESCE($3, stock)
     WHERE id = $1 RETURNING ${COLUMNS}`,
    [id, price, stock],
  );
  return { body: found(result) };
}

export async function deleteProduct({ id }) {
  found(await pool.query('DELETE FROM products WHERE id = $1 RETURNING id', [id]));
  return { status: 204 };
}

function found({ rows }) {
  if (rows.length === 0) throw new HttpError(404, 'no such product');
  return rows[0];
}
