import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { parseJson, stringifyJson } from '../json/text.ts';
import { isObject, type JsonObject } from '../json/value.ts';
import { sqlRegistry } from '../registry/sql/registry.ts';
import type { Database } from '../registry/sql/tables.ts';
import { reasonOf } from '../system/errors.ts';
import { contentHash } from '../system/hash.ts';
import { invalid } from './errors.ts';
import type { Guard } from './guard.ts';
import { Keys } from './keys.ts';
import { API_ROOT, openApiDocument } from './openapi.ts';
import { pageOf } from './paging.ts';
import type { Call, Route } from './route.ts';
import { APP_ROUTES } from './routes/apps.ts';
import { KEY_ROUTES } from './routes/keys.ts';
import { RUN_ROUTES } from './routes/runs.ts';
import { SUITE_ROUTES } from './routes/suites.ts';

const ROUTES: Route[] = [...APP_ROUTES, ...SUITE_ROUTES, ...RUN_ROUTES, ...KEY_ROUTES];
const DAY_MS = 24 * 3600 * 1000;

export function sendJson(reply: FastifyReply, answer: { meta?: object; [field: string]: unknown }): FastifyReply {
  return reply
    .type('application/json')
    .send(stringifyJson({ ...answer, meta: { request_id: reply.request.id, ...answer.meta } }));
}

export function addApi(server: FastifyInstance, db: Database, guard: Guard): void {
  server.get(`${API_ROOT}/openapi.json`, { config: { scope: 'read' } }, async () => openApiDocument(ROUTES));
  for (const route of ROUTES) {
    const { method, path, scope, maxBodyBytes, order } = route;
    server.route({
      method,
      url: API_ROOT + path.replace(/\{(\w+)\}/g, ':$1'),
      config: { scope },
      bodyLimit: maxBodyBytes,
      async handler(request, reply) {
        const given = { params: paramsOf(request), body: bodyOf(request), key: guard.keyOf(request) };
        const run = (on: Database) => route.handle({ ...given, registry: sqlRegistry(on), keys: new Keys(on) });
        const token = method === 'GET' || route.isSecret ? undefined : request.headers['idempotency-key'];
        const data = await (token
          ? once(db, contentHash([given.key.key_id, method, request.url, token].join('\n')), run)
          : run(db));
        return sendJson(reply, order && Array.isArray(data) ? pageOf(data, order, given.params) : { data });
      },
    });
  }
}

export function paramsOf({ params, query }: FastifyRequest): Call['params'] {
  const all: Record<string, unknown> = { ...(query as object), ...(params as object) };
  for (const [name, value] of Object.entries(all)) {
    if (typeof value !== 'string' || value.includes('\0')) throw invalid(`"${name}" must be given once, as text.`);
  }
  return all as Call['params'];
}

function bodyOf({ body }: FastifyRequest): JsonObject {
  try {
    const value = body ? parseJson(String(body)) : {};
    if (isObject(value)) return value;
  } catch (error) {
    throw invalid(`${reasonOf(error)}.`);
  }
  throw invalid('the body must be a JSON object.');
}

/** A write and the note that it was made are one transaction, so a client that never heard the answer can ask again. */
function once(
  db: Database,
  request_hash: string,
  write: (transaction: Database) => Promise<unknown>,
): Promise<unknown> {
  return db.transaction().execute(async (transaction) => {
    const note = { request_hash, answer: '', at: new Date().toISOString() };
    // While another instance is still at the same request, this waits for it.
    const isFirst = await transaction
      .insertInto('answers')
      .values(note)
      .onConflict((conflict) => conflict.doNothing())
      .returning('at')
      .executeTakeFirst();
    if (!isFirst) {
      const { answer } = await transaction
        .selectFrom('answers')
        .select('answer')
        .where('request_hash', '=', request_hash)
        .executeTakeFirstOrThrow();
      return parseJson(answer);
    }
    const data = await write(transaction);
    await transaction
      .updateTable('answers')
      .set({ answer: stringifyJson(data) })
      .where('request_hash', '=', request_hash)
      .execute();
    return data;
  });
}

export async function forgetOldAnswers(db: Database): Promise<void> {
  await db
    .deleteFrom('answers')
    .where('at', '<', new Date(Date.now() - DAY_MS).toISOString())
    .execute();
}
