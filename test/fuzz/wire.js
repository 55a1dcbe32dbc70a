import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { http } from '../../src/sandbox/protocols/http/index.ts';
import { encodeGreeting } from '../../src/sandbox/protocols/mysql/handshake.ts';
import { mysql } from '../../src/sandbox/protocols/mysql/index.ts';
import { encodePackets } from '../../src/sandbox/protocols/mysql/packets.ts';
import { encodeColumn, encodeResults } from '../../src/sandbox/protocols/mysql/results.ts';
import { dataRow, rowDescription } from '../../src/sandbox/protocols/postgres/backend.ts';
import { frame } from '../../src/sandbox/protocols/postgres/frames.ts';
import { postgres } from '../../src/sandbox/protocols/postgres/index.ts';
import { ProtocolError } from '../../src/sandbox/protocols/protocol.ts';
import { encode } from '../../src/sandbox/protocols/redis/encode.ts';
import { redis } from '../../src/sandbox/protocols/redis/index.ts';
import { FrameReader } from '../../src/sandbox/protocols/redis/reader.ts';
import { Wire } from '../../src/sandbox/protocols/wire.ts';
import { peekHello } from '../../src/sandbox/tls/hello.ts';
import { conversationTarget } from './conversation.js';
import { orRefusal } from './fuzz.js';
import { bytesOf, cut } from './mutate.js';

const SQL_WORDS = [
  ...'\' " ` $$ $1 ? ( ) ; -- /* */ /*! \\ , 1e9 commit f( password'.split(' '),
  ...[' ', ' identified by ', 'set statement a for ', 'begin not atomic ', 'with a as '],
];

const httpTarget = conversationTarget(http, {
  // Bytes after a whole response close the connection, when they come apart from it.
  mayEndEarly: true,
  conversations: [
    [
      '>POST /a?b=1&token=x HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n7\r\n{"a":1}\r\n0\r\n\r\n',
      '<HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nSet-Cookie: a=b\r\nContent-Type: application/json\r\nContent-Length: 5\r\n\r\n[1.0]',
      '>PUT http://a/%41 HTTP/1.0\r\nAuthorization: Basic YTpi\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: 3\r\n\r\na=b',
      '<HTTP/1.0 404 No\r\nContent-Encoding: identity\r\n\r\nto the end',
    ],
    [
      '>POST / HTTP/1.1\r\nHost: a:1\r\nContent-Type: multipart/form-data; boundary=b\r\nContent-Length: 59\r\n\r\n--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n--b--\r\n',
      '<HTTP/1.1 204 No Content\r\n\r\n',
    ],
  ],
  words: [
    '\r\n',
    ' ',
    ':',
    '%',
    '[',
    '//',
    '9',
    'HEAD',
    'gzip',
    'Expect: 100-continue\r\n',
    'Upgrade: x\r\n',
    '__proto__',
    'Cookie: a=b\r\n',
    'Bearer ',
  ],
});

const command = (line) => `>${encode([line.split(' ')])}`;
const redisConversations = conversationTarget(redis, {
  conversations: [
    [command('HELLO 3 AUTH a b'), '<%1\r\n+a\r\n~2\r\n,1.5\r\n#t\r\n', '>SET "a\\x41" \'b\' EX 5\r\n', '<-ERR no\r\n'],
    [command('MULTI'), '<+OK\r\n', command('GET a'), '<+QUEUED\r\n', command('EXEC'), '<*2\r\n$1\r\na\r\n$-1\r\n'],
    [
      command('EVAL x 1 a'),
      '<|1\r\n:1\r\n_\r\n=5\r\ntxt:a\r\n',
      command('SUBSCRIBE a'),
      '<>3\r\n$9\r\nsubscribe\r\n$1\r\na\r\n:1\r\n',
    ],
  ],
  words: [
    '\r\n',
    '*1\r\n',
    '*0\r\n',
    '%1\r\n',
    '$0\r\n\r\n',
    '(1\r\n',
    '-1',
    '9',
    '"',
    ' ',
    '>constructor\r\n',
    'RESET\r\n',
  ],
});
const redisTarget = {
  ...redisConversations,
  async check(input, below) {
    const read = (bytes) => new FrameReader('service', 2 ** 20).push(bytes);
    const reply = bytesOf(input.toString('latin1').split('\xa5\xa5<').at(-1));
    const frames = await orRefusal([ProtocolError], () => read(reply));
    const again = Array.isArray(frames) ? encode(frames) : Buffer.alloc(0);
    assert.deepEqual(again, reply.subarray(0, again.length), 'a reply changed on being written');
    return redisConversations.check(input, below);
  },
};

const unframed = (bytes) => `<${bytes.toString('latin1', 0, 1)}${bytes.toString('latin1', 5)}`;
const PG_LOGIN = [
  '>^\0\x03\0\0user\0a\0database\0b\0\0',
  '<R\0\0\0\x03',
  '>psecret\0',
  '<R\0\0\0\0',
  '<SDateStyle\0ISO\0',
  '<ZI',
];
const pgRows = (format, ...values) =>
  [
    rowDescription(
      [
        { name: 'n', type: 'int4' },
        { name: 's', type: 'text' },
      ],
      [format],
    ),
    dataRow(values),
  ].map(unframed);
const postgresTarget = conversationTarget(postgres, {
  conversations: [
    [
      ...PG_LOGIN,
      ">Qbegin; select 1, 'a' -- b\0",
      '<CBEGIN\0',
      ...pgRows(0, bytesOf('1'), null),
      '<CSELECT 1\0',
      '<ZT',
      '>X',
    ],
    [
      ...[
        ...PG_LOGIN,
        '>Ps\0select $1\0\0\x01\0\0\0\x17',
        '>DSs\0',
        '>B\0s\0\0\x01\0\x01\0\x01\0\0\0\x04\0\0\0\x07\0\x01\0\x01',
      ],
      ...['>E\0\0\0\0\x01', '>E\0\0\0\0\0', '>CSs\0', '>S', '<1', '<t\0\x01\0\0\0\x17', pgRows(0)[0], '<2'],
      ...[pgRows(1, bytesOf('\0\0\0\x07'), bytesOf('a'))[1], '<s', '<CSELECT 1\0', '<3', '<ZI'],
    ],
    [
      ...PG_LOGIN,
      '>Qcopy t from stdin\0',
      '<G\0\0\x01\0\0',
      '>d1\n',
      '>c',
      '<NMhi\0\0',
      '<ESERROR\0C23505\0Mno\0\0',
      '<ZI',
    ],
  ],
  words: SQL_WORDS,
  // "^" stands for the opening packet, which has no type.
  frame: (text) => frame(text[0] === '^' ? '' : text[0], bytesOf(text.slice(1))),
});

const packets = (payloads, first = 1) =>
  payloads.map((payload, index) => `<${String.fromCharCode(first + index)}${payload.toString('latin1')}`);
const COLUMNS = ['bigint', 'datetime', 'time', 'double', 'blob'].map((type) => ({
  name: type,
  type,
  wire: [63, 8, 0, 0],
}));
const ROWS = { columns: COLUMNS, rows: [['-1', '2020-01-02 03:04:05.6', '-30:00:01', '1.5', null]] };
const [OK, EOF] = [encodeResults([{ affected_rows: 0 }], 2)[0], bytesOf('\xfe\0\0\x02\0')];
const greeting = encodeGreeting({ version: '8.0', capabilities: 0x88208, charset: 45, status: 2, plugin: 'p' });
// The connection's id and the salt are random, and a seed must give the same inputs each time.
greeting.fill('a', 5, 17).fill('a', 36, 48);
const MY_LOGIN = [
  ...packets([greeting], 0),
  `>\x01\x08\x82\x08\0${'\0'.repeat(28)}a\0\x01xdb\0p\0`,
  ...packets([OK], 2),
];
const mysqlTarget = conversationTarget(mysql, {
  conversations: [
    [
      ...MY_LOGIN,
      ">\0\x03set autocommit=0; select 'a'",
      ...packets(encodeResults([{ affected_rows: 1, info: 'a' }, ROWS], 2)),
    ],
    [
      ...[...MY_LOGIN, '>\0\x16select ?'],
      ...packets([bytesOf('\0\x01\0\0\0\0\0\x01\0\0\0\0'), encodeColumn(COLUMNS[0]), EOF]),
      ...['>\0\x17\x01\0\0\0\0\x01\0\0\0\0\x01\x03\0\x07\0\0\0', ...packets(encodeResults([ROWS], 2, true))],
      ...['>\0\x18\x01\0\0\0\0\0long', '>\0\x19\x01\0\0\0', '>\0\x02db'],
      ...packets(encodeResults([{ error: 1049, state: '42000', message: 'no' }], 2)),
    ],
  ],
  words: [...SQL_WORDS, '\xfb', '\xfc', '\xfd', '\xfe'],
  // The first byte is the sequence id.
  frame: (text) => encodePackets([bytesOf(text.slice(1))], text.charCodeAt(0)),
});

const sized = (size, text) => String.fromCharCode(...[text.length >> 8, text.length & 255].slice(-size)) + text;
const EXTENSIONS = `\0\0${sized(2, sized(2, `\0${sized(2, 'app.test')}`))}\0\x10${sized(2, sized(2, '\x02h2\x08http/1.1'))}`;
const HELLO = `\x03\x03${'r'.repeat(32)}\0${sized(2, '\x13\x01')}\x01\0${sized(2, EXTENSIONS)}`;
const tls = {
  seeds: [bytesOf(`\x16\x03\x01${sized(2, `\x01\0${sized(2, HELLO)}`)}`)],
  words: ['\0\0', '\0\x10', '\x16\x03\x01', '\0\0\0\x06\0\x04\0\0\x01b'],
  async check(input, below) {
    const peek = (pieces) => {
      const socket = new Readable({ read: () => setImmediate(() => socket.push(pieces.shift() ?? null)) });
      return orRefusal([ProtocolError], () => peekHello(new Wire(socket)));
    };
    const [whole, inPieces] = [await peek([input]), await peek(cut(input, below))];
    if (whole instanceof Error) return void assert.ok(inPieces instanceof Error, 'it is accepted only in pieces');
    assert.deepEqual(inPieces, whole, 'it is read differently in pieces');
    return true;
  },
};

export const WIRE_TARGETS = { http: httpTarget, redis: redisTarget, postgres: postgresTarget, mysql: mysqlTarget, tls };
