import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';

/** Parse, Bind, Describe and Execute. */
const EXTENDED_QUERY_TYPES = Buffer.from('PBDE');
/** The type and length of a ReadyForQuery message; one byte of status follows. */
const READY_FOR_QUERY = Buffer.from('Z\0\0\0\x05');

/**
 * All connections share PGlite's one session, so queries that overlap get mixed up: give the shop a pool of one.
 * More connections are still let in, because a pool opens its next one before its last has fully closed.
 */
export async function startDatabase(port) {
  const db = await PGlite.create();
  dropEarlyReadyForQuery(db);
  await new PGLiteSocketServer({ db, host: '127.0.0.1', port, maxConnections: 10 }).start();
}

/**
 * When a query with parameters fails, Postgres sends ReadyForQuery once, on Sync. PGlite sends one with the error too,
 * and a client can take the second for the end of its next query.
 */
function dropEarlyReadyForQuery(db) {
  const execute = db.execProtocolRawStream.bind(db);
  db.execProtocolRawStream = async (message, options) => {
    if (!EXTENDED_QUERY_TYPES.includes(message[0])) return execute(message, options);
    const chunks = [];
    await execute(message, { ...options, onRawData: (chunk) => chunks.push(Buffer.from(chunk)) });
    const answer = Buffer.concat(chunks);
    const failed = chunks.length > 0 && answer.subarray(-6, -1).equals(READY_FOR_QUERY);
    options.onRawData(failed ? answer.subarray(0, -6) : answer);
  };
}
