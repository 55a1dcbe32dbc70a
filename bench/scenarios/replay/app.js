// For each request, makes `calls` outbound ones, each with an id of its own making. With --start-only it leaves once it has
// answered one request of its own, which is what "the app's own start" means here.
import { randomUUID } from 'node:crypto';
import { createServer, get, request } from 'node:http';
import { json } from 'node:stream/consumers';

const { PORT, SERVICE_URL } = process.env;

const post = (body) =>
  new Promise((resolve, reject) =>
    request(`${SERVICE_URL}/events`, { method: 'POST', headers: { 'content-type': 'application/json' } }, resolve)
      .on('error', reject)
      .end(JSON.stringify(body)),
  ).then(json);

createServer(async (req, res) => {
  const calls = Number(new URL(req.url, 'http://app').searchParams.get('calls'));
  let echoed = 0;
  for (let number = 0; number < calls; number++) {
    const id = randomUUID();
    if ((await post({ id, number })).id === id) echoed++;
  }
  res.setHeader('content-type', 'application/json').end(JSON.stringify({ echoed }));
}).listen(PORT, '127.0.0.1', () => {
  if (process.argv.includes('--start-only')) get(`http://127.0.0.1:${PORT}/`, () => process.exit(0));
});
