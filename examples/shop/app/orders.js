import { randomUUID } from 'node:crypto';
import { pool, transaction } from './database.js';
import { HttpError } from './http.js';
import { integer, text } from './input.js';
import { charge } from './payments.js';

const COLUMNS = 'id, sku, quantity, total_cents, payment_id, created_at';
const MAX_TOTAL_CENTS = 10_000_000;

export async function placeOrder({ body, session }) {
  const id = randomUUID();
  const sku = text(body, 'sku');
  const quantity = integer(body, 'quantity', 1);
  const card = text(body, 'card');

  // A declined card rolls the transaction back, which puts the goods back in stock.
  const order = await transaction(async (client) => {
    const totalCents = quantity * (await takeFromStock(client, sku, quantity));
    if (totalCents > MAX_TOTAL_CENTS) throw new HttpError(400, 'the order is too large');
    const payment = await charge({ reference: id, amount_cents: totalCents, card });
    const { rows } = await client.query(
      `INSERT INTO orders (user_id, ${COLUMNS}) VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING ${COLUMNS}`,
      [session.user_id, id, sku, quantity, totalCents, payment.id, new Date()],
    );
    return rows[0];
  });
  return { status: 201, headers: { Location: `/orders/${id}` }, body: order };
}

/** Returns the price of one. */
async function takeFromStock(client, sku, quantity) {
  const { rows } = await client.query('SELECT id, price_cents, stock FROM products WHERE sku = $1 FOR UPDATE', [sku]);
  const [product] = rows;
  if (!product) throw new HttpError(404, 'no such product');
  if (product.stock < quantity) throw new HttpError(409, `only ${product.stock} in stock`);
  await client.query('UPDATE products SET stock = stock - $2 WHERE id = $1', [product.id, quantity]);
  return product.price_cents;
}

export async function listOrders({ session }) {
  const sql = `SELECT ${COLUMNS} FROM orders WHERE user_id = $1 ORDER BY created_at`;
  const { rows } = await pool.query(sql, [session.user_id]);
  return { body: { orders: rows } };
}

export async function getOrder({ id, session }) {
  const sql = `SELECT ${COLUMNS} FROM orders WHERE id = $1 AND user_id = $2`;
  const { rows } = await pool.query(sql, [id, session.user_id]);
  if (rows.length === 0) throw new HttpError(404, 'no such order');
  return { body: rows[0] };
}
