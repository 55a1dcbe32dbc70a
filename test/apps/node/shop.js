import { randomBytes, randomUUID, scryptSync } from 'node:crypto';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import Redis from 'ioredis';

const { PORT, REDIS_URL, PAYMENTS_URL, PAYMENTS_KEY, BUG } = process.env;
const UNIQUE_VIOLATIONS = ['23505', 'ER_DUP_ENTRY'];
const PRICE = 250;

const hash = (password, salt) => `scrypt$${salt}$${scryptSync(password, salt, 24, { N: 1024 }).toString('hex')}`;

/** `db` has `query(text, values)`, which gives rows, and `transaction(work)`, which hands `work` such a function. */
export function serveShop(db) {
  const redis = new Redis(REDIS_URL);

  async function profile(id) {
    const columns =
      BUG === 'changed-columns' ? 'id, email, name, created_at, password_hash' : 'id, email, name, created_at';
    const [user] = await db.query(`SELECT ${columns} FROM users WHERE id = $1`, [id]);
    return { id: user.id, email: user.email, name: user.name, created_at: user.created_at };
  }

  async function signUp({ body }) {
    const id = randomUUID();
    const row = [id, body.email, body.name, hash(body.password, randomBytes(12).toString('hex')), new Date()];
    try {
      await db.transaction(async (query) => {
        if (BUG !== 'dropped-insert') await query('INSERT INTO events (kind, subject) VALUES ($1, $2)', ['signup', id]);
        await query('INSERT INTO users (id, email, name, password_hash, created_at) VALUES ($1, $2, $3, $4, $5)', row);
      });
    } catch (error) {
      if (UNIQUE_VIOLATIONS.includes((error.parent ?? error).code)) return [409, { error: 'email taken' }];
      throw error;
    }
    return [201, await profile(id)];
  }

  async function logIn({ body }) {
    const [user] = await db.query('SELECT id, password_hash FROM users WHERE email = $1', [body.email]);
    if (!user || hash(body.password, user.password_hash.split('$')[1]) !== user.password_hash)
      return [401, { error: 'wrong login' }];
    const token = randomBytes(20).toString('hex');
    await redis.set(`session:${token}`, user.id, 'EX', 3600);
    return [201, { token }];
  }

  async function logOut({ token, userId }) {
    if (BUG === 'added-delete') await db.query('DELETE FROM events WHERE subject = $1', [userId]).catch(console.error);
    return [200, { ended: await redis.del(`session:${token}`) }];
  }

  async function placeOrder({ body, userId }) {
    const [id, cents] = [randomUUID(), body.quantity * PRICE];
    const payment = await fetch(`${PAYMENTS_URL}/charges`, {
      method: 'POST',
      headers: { authorization: `Bearer ${PAYMENTS_KEY}`, 'content-type': 'application/json' },
      body: JSON.stringify({ order: id, cents, currency: BUG === 'changed-body' ? 'USD' : 'EUR' }),
    });
    if (!payment.ok) return [502, { error: 'payment failed' }];
    const charge = await payment.json();
    const [order] = await db.query(
      'INSERT INTO orders (id, user_id, sku, cents, status, charge, placed_at) VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING id, sku, cents, charge, placed_at',
      [id, userId, body.sku, cents, 'paid', charge.id, new Date()],
    );
    await redis.multi().lpush(`recent:${userId}`, id).ltrim(`recent:${userId}`, 0, 9).exec();
    // Not awaited: the customer does not wait for the receipt.
    db.query('INSERT INTO receipts (order_id, sent_at) SELECT $1, now() FROM pg_sleep(0.05)', [id]).catch(
      console.error,
    );
    return [201, order];
  }

  async function summary({ userId }) {
    const status = BUG === 'changed-where' ? 'refunded' : 'paid';
    const [[{ orders }], [{ cents }], [{ name }]] = await Promise.all([
      db.query('SELECT CAST(count(*) AS integer) AS orders FROM orders WHERE user_id = $1', [userId]),
      db.query('SELECT CAST(sum(cents) AS integer) AS cents FROM orders WHERE user_id = $1 AND status = $2', [
        userId,
        status,
      ]),
      db.query('SELECT name FROM users WHERE id = $1', [userId]),
    ]);
    const recent = await redis.lrange(`recent:${userId}`, 0, -1);
    return [200, { [BUG === 'renamed-field' ? 'full_name' : 'name']: name, orders, cents, recent }];
  }

  const open = { 'POST /users': signUp, 'POST /sessions': logIn };
  const guarded = {
    'GET /me': async ({ userId }) => [200, await profile(userId)],
    'DELETE /sessions': logOut,
    'POST /orders': placeOrder,
    'GET /summary': summary,
  };

  async function handle(request) {
    const route = `${request.method} ${request.url}`;
    const body = request.method === 'POST' ? await json(request) : undefined;
    if (open[route]) return open[route]({ body });
    if (!guarded[route]) return [404, { error: 'not found' }];
    const token = request.headers.authorization?.replace('Bearer ', '');
    const userId = await redis.get(`session:${token}`);
    return userId ? guarded[route]({ body, token, userId }) : [401, { error: 'not logged in' }];
  }

  createServer(async (request, response) => {
    const [status, body] = await handle(request).catch((error) => {
      console.error(error);
      return [500, { error: 'internal error' }];
    });
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }).listen(PORT, '127.0.0.1');
}
