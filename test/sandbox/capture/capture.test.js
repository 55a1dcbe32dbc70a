import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import { buildSync } from 'esbuild';
import { describe, expect, test, vi } from 'vitest';
import { chooseCapture } from '../../../src/sandbox/capture/index.ts';
import { explainRefusal, findTools } from '../../../src/sandbox/capture/namespace/probe.ts';
import { findAddresses } from '../../../src/sandbox/capture/portable/addresses.ts';
import { programPath } from '../../../src/sandbox/capture/programs.ts';
import { authority } from '../../support/certificates.js';
import { listen } from '../../support/server.js';
import { ASK, answerWithDestination, CAPTURES, folder, hasNamespaces, linesOf } from './harness.js';

const script = (body) => ({ 'app.cjs': `${ASK}\n(async () => { ${body} })();` });

describe.each(CAPTURES)('a Node app under %s capture', (name) => {
  test('is seen with the destination that it asked for, also through npm start', async () => {
    const files = script(`
      for (const host of ['DB.test', '127.0.0.1', '::1', '192.0.2.7', '2001:db8::7']) console.log(await ask(5432, host));
      console.log((await (await fetch('http://api.test/a?b')).text()).trim());
      console.log(process.env.DATABASE_URL, process.env.HTTP_PROXY);`);
    files['package.json'] = '{"scripts":{"start":"node app.cjs"}}';
    const env = { DATABASE_URL: 'postgres://db.test/shop', npm_config_update_notifier: 'false' };
    expect(await linesOf(name, 'npm -s start', { files, env })).toEqual([
      'db.test:5432',
      '127.0.0.1:5432',
      '::1:5432',
      '192.0.2.7:5432',
      '2001:db8::7:5432',
      'api.test:80 /a?b',
      'postgres://db.test/shop undefined',
    ]);
  });

  test('reaches its own ports and Unix sockets, and is refused at its port before it listens', async () => {
    const files = script(`
      const serve = (...at) => new Promise((done) => {
        const server = net.createServer((socket) => socket.end('own')).listen(...at, () => done(server.address()));
      });
      console.log(await ask(process.env.PORT, '127.0.0.1'));
      for (const host of ['127.0.0.1', '::1']) console.log(await ask((await serve(0, host)).port, host));
      console.log(await ask(await serve('own.sock')));
      process.exit();`);
    expect(await linesOf(name, 'node app.cjs', { files })).toEqual(['ECONNREFUSED', 'own', 'own', 'own']);
  });

  test('has each of many connections, written to and closed at once, go to its own destination', async () => {
    const files = script(`
      for (let round = 0; round < 10; round++) {
        await Promise.all(Array.from({ length: 200 }, (_, n) => new Promise((done) => {
          const [host, port] = [['127.0.0.1', '::1', 'a.test', '192.0.2.1'][n % 4], 7000 + (n % 7)];
          const socket = net.connect(port, host).on('close', done);
          socket.write(host + ':' + port, () => socket.destroy());
        })));
      }`);
    const seen = [];
    const onConnection = async (socket, { host, port }) => {
      seen.push([`${host}:${port}`, (await socket.toArray()).join('')]);
    };
    expect(await linesOf(name, 'node app.cjs', { files, onConnection })).toEqual(['']);
    await vi.waitFor(() => expect(seen).toHaveLength(2000), 10_000);
    expect(seen.filter(([destination, sent]) => destination !== sent)).toEqual([]);
  });

  test("trusts the run's authority beside its own, and still checks the name", async () => {
    const dir = folder();
    const [run, own] = [authority(dir, 'run'), authority(dir, 'own')];
    const { cert, key } = run.issue('api', 'DNS:api.test');
    const files = script(`
      const ca = require('node:fs').readFileSync(process.env.OWN_CA);
      for (const host of ['api.test', 'other.test']) await new Promise((done) => {
        require('node:https').get({ host, ca }, (res) => res.on('data', (text) => done(console.log(String(text).trim()))))
          .on('error', (error) => done(console.log(error.code)));
      });`);
    const onConnection = (socket, to) =>
      answerWithDestination(
        new TLSSocket(socket, { isServer: true, cert, key }).on('error', () => {}),
        to,
      );
    const env = { REPRISE_CA_FILE: run.certFile, OWN_CA: own.certFile };
    expect(await linesOf(name, 'node app.cjs', { files, env, onConnection })).toEqual([
      'api.test:443 /',
      'ERR_TLS_CERT_ALTNAME_INVALID',
    ]);
  });
});

describe.each(CAPTURES)('other clients under %s capture', (name) => {
  const rewritten = name === 'portable' ? ' rewritten' : '';

  test('curl and Python, also as children of Node', async () => {
    const files = {
      'get.py': "import urllib.request as r; print(r.urlopen('http://py.test:81/p').read().decode(), end='')",
      ...script(`
        const { execSync, spawn } = require('node:child_process');
        execSync('curl -s http://sync.test/', { stdio: 'inherit' });
        spawn('curl', ['-s', 'http://async.test/'], { stdio: 'inherit' });`),
    };
    const command = 'curl -s http://a.test/1 http://b.test:8080/2; curl -sp http://c.test/3; /usr/bin/python3 get.py';
    expect(await linesOf(name, `${command}; node app.cjs`, { files })).toEqual([
      'a.test:80 /1',
      'b.test:8080 /2',
      'c.test:80 /3',
      'py.test:81 /p',
      'sync.test:80 /',
      'async.test:80 /',
    ]);
  });

  test('psql and redis-cli', async () => {
    const seen = new Set();
    const onConnection = (socket, to) => {
      seen.add(`${to.host}:${to.port}${to.rewritten ? ' rewritten' : ''}`);
      socket.resume().once('data', () => socket.end('+PONG\r\n'));
    };
    const env = { PGHOST: 'pg.test', REDIS_URL: 'redis://cache.test:6380' };
    const lines = await linesOf(name, 'psql -w 2>/dev/null; redis-cli -u $REDIS_URL ping', { env, onConnection });
    expect(lines).toEqual(['PONG']);
    expect([...seen]).toEqual([`pg.test:5432${rewritten}`, `cache.test:6380${rewritten}`]);
  });
});

describe.runIf(hasNamespaces)('namespace capture', () => {
  test('lets nothing reach a port outside, and the app cannot change the rules', async () => {
    const reached = vi.fn();
    const port = await listen(createServer(reached));
    const hosts = readFileSync('/etc/hosts', 'utf8');
    const command = `/usr/sbin/nft list tables >/dev/null 2>&1 || echo denied; curl -s http://127.0.0.1:${port}/`;
    expect(await linesOf('namespace', command)).toEqual(['denied', `127.0.0.1:${port} /`]);
    expect(reached).not.toHaveBeenCalled();
    expect(readFileSync('/etc/hosts', 'utf8')).toBe(hosts);
  });

  test('works for a user who is not root, from a path with a space, and leaves the app no capability', () => {
    const dir = folder();
    chmodSync(dir, 0o777);
    copyFileSync(programPath('relay'), join(dir, 'relay.cjs'));
    const contents = `
      import { chooseCapture } from '../../../src/sandbox/capture/index.ts';
      const app = await (await chooseCapture('namespace')).launch({
        command: 'id -u; grep -E "^Cap(Eff|Prm|Amb)" /proc/self/status; curl -s http://api.test/ "http://[2001:db8::1]/"',
        directory: '.', scratch: '.', env: process.env, appUrl: new URL('http://localhost:3000'), dependencies: [],
        onConnection: ${answerWithDestination}, onOutput: (text) => process.stdout.write(text),
      });
      await app.exited;
      await app.stop();`;
    const stdin = { contents, resolveDir: import.meta.dirname };
    const define = { __dirname: JSON.stringify(dir) };
    buildSync({ stdin, define, bundle: true, format: 'esm', platform: 'node', outfile: join(dir, 'driver.mjs') });
    const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
    const options = { ...user, cwd: dir, env: { PATH: '/usr/bin:/bin' }, encoding: 'utf8' };
    expect(execFileSync(process.execPath, ['driver.mjs'], options).trim().split('\n')).toEqual([
      String(user.uid ?? process.getuid()),
      ...['Prm', 'Eff', 'Amb'].map((set) => `Cap${set}:\t0000000000000000`),
      'api.test:80 /',
      '2001:db8::1:80 /',
    ]);
  });
});

describe('choosing', () => {
  test('only portable capture warns', async () => {
    const warn = vi.fn();
    await chooseCapture('portable', warn);
    expect(warn.mock.calls).toEqual([
      ['portable capture cannot promise that no connection gets out to a real service'],
    ]);
    expect((await chooseCapture('auto', warn)).name).toBe(CAPTURES[0]);
    expect(warn).toHaveBeenCalledTimes(hasNamespaces ? 1 : 2);
  });

  test.each([
    [
      { 'kernel.apparmor_restrict_unprivileged_userns': '1' },
      'sysctl -w kernel.apparmor_restrict_unprivileged_userns=0',
    ],
    [{ 'kernel.unprivileged_userns_clone': '0' }, 'sysctl -w kernel.unprivileged_userns_clone=1'],
    [{ 'user.max_user_namespaces': '0' }, 'sysctl -w user.max_user_namespaces=15000'],
    [{}, '--security-opt seccomp=unconfined'],
  ])('a refusal with %j has its remedy', (settings, remedy) => {
    expect(explainRefusal('unshare: Operation not permitted', (name) => settings[name]).remedy).toContain(remedy);
  });

  test('missing programs are named with their packages', () => {
    expect(findTools([folder({ unshare: '', setpriv: '', mount: '' })])).toEqual({
      problem: 'ip, nft are not installed',
      remedy: expect.stringContaining('apt-get install iproute2 nftables'),
    });
  });
});

describe('addresses in variables', () => {
  test.each([
    [{ A: 'postgresql+asyncpg://u:p@ss@db/x?y=1' }, [], 'db:5432', { A: 'postgresql+asyncpg://u:p@ss@L:1/x?y=1' }],
    [{ A: 'jdbc:mysql://[::1]:3307/x' }, [], '::1:3307', { A: 'jdbc:mysql://L:1/x' }],
    [{ DB_HOST: 'db', DB_PORT: '5' }, [], 'db:5', { DB_HOST: 'L', DB_PORT: '1' }],
    [{ A: 'http://localhost:9/v1' }, [], 'localhost:9', { A: 'http://L:1/v1' }],
    [{ A: 'https://api.test' }, ['A'], 'api.test:443', { A: 'https://L:1' }],
    [{ A: 'queue:9092' }, ['A'], 'queue:9092', { A: 'L:1' }],
  ])('%j is rewritten', (env, named, service, moved) => {
    const found = findAddresses(env, named).map(({ host, port, moveTo }) => [`${host}:${port}`, moveTo('L', 1)]);
    expect(found).toEqual([[service, moved]]);
  });

  test('what is no service is left alone, and refused when named', () => {
    const env = { PGHOST: '/run/pg', CORS_ORIGIN: 'http://localhost:5173', A_HOST: '0.0.0.0', A_PORT: '1', B: 'word' };
    expect(findAddresses(env, [])).toEqual([]);
    expect(() => findAddresses(env, ['B'])).toThrow('--dep B: the variable holds no address');
    expect(() => findAddresses(env, ['C'])).toThrow('--dep C: the variable is not set');
  });
});
