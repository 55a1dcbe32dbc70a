// The app under test: items in memory, and a log of requests, so that a contender cannot win by skipping some.
import { createServer } from 'node:http';
import { setTimeout } from 'node:timers/promises';

const items = new Map();
let log = [];
let nextId = 1;
const delayMs = Number(process.env.DELAY_MS);

function answer(method, url, body) {
  if (method === 'POST' && url === '/items') return [201, save(nextId++, body)];

  const id = Number(/^\/items\/(\d+)$/.exec(url)?.[1]);
  if (!items.has(id)) return [404, { error: 'not found' }];
  if (method === 'GET') return [200, items.get(id)];
  if (method === 'PUT') return [200, save(id, body)];
  if (method === 'DELETE') return [200, { deleted: items.delete(id) }];
  return [405, { error: 'method not allowed' }];
}

function save(id, body) {
  items.set(id, { id, ...JSON.parse(body) });
  return items.get(id);
}

/** Hands over the log and starts afresh, so every run meets the same app. */
function reset() {
  const requests = log;
  items.clear();
  log = [];
  nextId = 1;
  return [200, requests];
}

function route({ method, url }, body) {
  if (url === '/reset') return reset();
  log.push(`${method} ${url} ${body}`.trim());
  return answer(method, url, body);
}

createServer(async (req, res) => {
  const [status, value] = route(req, Buffer.concat(await req.toArray()).toString());
  if (delayMs > 0) await setTimeout(delayMs);
  res.statusCode = status;
  res.setHeader('content-type', 'application/json').end(JSON.stringify(value));
}).listen(Number(process.env.PORT), '127.0.0.1');
