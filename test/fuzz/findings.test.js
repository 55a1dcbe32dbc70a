import { once } from 'node:events';
import { Duplex, PassThrough } from 'node:stream';
import { connect } from 'node:tls';
import { expect, test } from 'vitest';
import { importCurl } from '../../src/authoring/import/curl.ts';
import { shellCommands } from '../../src/authoring/import/shell.ts';
import { compileQuery } from '../../src/json/path/query.ts';
import { renderPath } from '../../src/runner/render.ts';
import { parseCopyResponse } from '../../src/sandbox/protocols/postgres/backend.ts';
import { ProtocolError } from '../../src/sandbox/protocols/protocol.ts';
import { Wire } from '../../src/sandbox/protocols/wire.ts';
import { peekHello } from '../../src/sandbox/tls/hello.ts';
import { Secrets } from '../../src/system/secrets.ts';

const source = (text) => ({ file: 'calls.sh', text, syntax: 'yaml' });
const imported = (text) => importCurl(source(text), 'calls', new Secrets());

test('a filter is evaluated up to its limit, and refused past it', async () => {
  const negated = (times) => compileQuery(`$[?(${'-'.repeat(times)}@ == 1)]`);
  expect((await negated(1990)).select([1, -1])).toEqual([1]);
  await expect(negated(20_000)).rejects.toThrow('limit of 2000 values and operators');
});

test('a quote that is not closed is named as the fault of a path', async () => {
  await expect(compileQuery("$[a']")).rejects.toThrow('a quote is not closed');
});

test('in a path, brackets inside quotes do not count as open', () => {
  expect(renderPath("$['[']{{x}}[{{x}}].{{x}}..{{x}}", { get: () => 'a b' })).toBe(
    `$['[']["a b"]["a b"]["a b"]..["a b"]`,
  );
});

test('a curl line that cannot be a step is left out, and the others are kept', () => {
  const { suites, leftOut } = imported(
    `curl a --json '${'['.repeat(300)}${']'.repeat(300)}'\ncurl httpx://a\ncurl a/b -m 1e999`,
  );
  expect(leftOut).toEqual([
    { request: 'line 2', reason: 'it has no http(s) URL' },
    { request: 'line 1', reason: expect.stringContaining('limit of 200 levels') },
  ]);
  expect(suites[0].steps.map(({ url, timeout }) => [url, timeout])).toEqual([['/b', undefined]]);
});

test('no form field of a curl line is lost', () => {
  const [step] = imported('curl a -F tag=a -F tag=b -F tag=@c.png -F __proto__=d').suites[0].steps;
  expect(Object.entries(step.multipart)).toEqual([
    ['tag', ['a', 'b', { file: 'c.png' }]],
    ['__proto__', 'd'],
  ]);
});

test("$'…' takes octal and short hex escapes", () => {
  expect(shellCommands(source(String.raw`$'\303\251\x9\041'`))[0].words).toEqual(['é\t!']);
});

test('a TLS hello is read across records, and not past its end', async () => {
  const sent = new PassThrough();
  const socket = new Duplex({ read() {}, write: (bytes, _encoding, done) => sent.write(bytes, done) });
  const client = connect({ socket, servername: 'app.test', ALPNProtocols: ['http/1.1'] });
  const [hello] = await once(sent, 'data');
  client.destroy();
  const record = (bytes) => Buffer.concat([Buffer.from([0x16, 3, 1, bytes.length >> 8, bytes.length]), bytes]);
  const likeAnotherName = Buffer.from('\0\0\0\x06\0\x04\0\0\x01b');
  const bytes = Buffer.concat([record(hello.subarray(5, 50)), record(hello.subarray(50)), likeAnotherName]);
  const app = new PassThrough();
  app.write(bytes);
  expect(await peekHello(new Wire(app))).toEqual({ serverName: 'app.test', protocols: ['http/1.1'] });
  expect(app.read()).toEqual(bytes);
});

test('a COPY that claims more columns than it describes is refused, and not recorded with a negative count', () => {
  expect(parseCopyResponse(Buffer.from('00000200000000', 'hex'))).toEqual({ binary: false, columns: 2 });
  expect(() => parseCopyResponse(Buffer.from('00b6010000', 'hex'))).toThrow(ProtocolError);
});
