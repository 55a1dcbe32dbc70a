import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** A payment provider in test mode: it accepts every card but `tok_declined`. */
export async function startPayments(port) {
  const server = createServer(async (req, res) => {
    const [status, body] = await answer(req).catch((error) => [400, { error: error.message }]);
    res.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
}

async function answer(req) {
  if (req.url === '/health') return [200, { status: 'ok' }];
  if (req.method !== 'POST' || req.url !== '/charges') return [404, { error: 'not found' }];

  const { reference, amount_cents, card } = await json(req);
  if (card === 'tok_declined') return [402, { error: 'card_declined' }];
  return [201, { id: `ch_${randomBytes(8).toString('hex')}`, reference, amount_cents, status: 'succeeded' }];
}
