// The baseline: the requests and checks of the suites, written by hand. Arguments: base URL, number of suites.
import { equal } from 'node:assert/strict';
import { request } from 'undici';

const [baseUrl, suites] = process.argv.slice(2);

async function send(method, path, status, value) {
  const content = value && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
  const response = await request(baseUrl + path, { method, ...content });
  equal(response.statusCode, status);
  return response.body.json();
}

for (let n = 1; n <= Number(suites); n++) {
  const name = `item-${n}`;
  const created = await send('POST', '/items', 201, { name, quantity: 1 });
  equal(created.name, name);
  const path = `/items/${created.id}`;
  equal((await send('GET', path, 200)).name, name);
  equal((await send('PUT', path, 200, { name, quantity: 2 })).quantity, 2);
  equal((await send('GET', path, 200)).quantity, 2);
  equal((await send('DELETE', path, 200)).deleted, true);
}
console.log(`${suites} passed`);
