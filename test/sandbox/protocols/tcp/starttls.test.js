import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect as connectTls, TLSSocket } from 'node:tls';
import { afterAll, expect, test } from 'vitest';
import { authority } from '../../../support/certificates.js';
import { listen } from '../../../support/server.js';
import { replayWire } from '../../../support/wire.js';
import { local, roundTrip } from '../http/support.js';

const dir = mkdtempSync(join(tmpdir(), 'reprise-starttls-'));
afterAll(() => rmSync(dir, { recursive: true }));
const ca = authority(dir);
const { key, cert } = ca.issue('server');

test.each([
  ['IMAP', '* OK ready\r\n', 'a STARTTLS\r\n', ''],
  ['FTP, whose greeting is like that of SMTP', '220 ready\r\n', 'AUTH TLS\r\n', ''],
  ['a protocol that greets again', 'OK\r\n', 'STARTTLS\r\n', 'OK again\r\n'],
])('TLS that begins in mid-connection is opened, as in %s', async (_name, greeting, command, secondGreeting) => {
  const server = createServer((plain) => {
    plain.write(greeting);
    plain.once('data', () => {
      plain.write('go ahead\r\n');
      const socket = new TLSSocket(plain, { isServer: true, key, cert }).on('error', () => {});
      socket.once('secure', () => socket.write(secondGreeting)).on('data', (bytes) => socket.write(`got ${bytes}`));
    });
  });
  const client =
    (word) =>
    async ({ port, env }) => {
      const plain = connect(port, '127.0.0.1');
      const hear = (socket) => Promise.race([once(socket, 'data'), once(socket, 'close')]).then(String);
      const heard = [await hear(plain)];
      plain.write(command);
      heard.push(await hear(plain));
      const socket = connectTls({ socket: plain, host: '127.0.0.1', ca: readFileSync(env.REPRISE_CA_FILE) });
      if (secondGreeting) heard.push(await hear(socket));
      socket.write(word);
      heard.push(await hear(socket));
      socket.destroy();
      return heard.join('');
    };
  const service = local(await listen(server));
  const { result, calls } = await roundTrip(service, client('LIST'), { ca: ca.cert });
  expect(result).toBe(`${greeting}go ahead\r\n${secondGreeting}got LIST`);
  expect((await replayWire(service, calls, client('DROP'))).misses).toMatchObject([{ call: 'send "DROP"' }]);
});
