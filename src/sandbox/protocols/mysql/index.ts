import { stringifyJson } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import type { Meaning } from '../../call.ts';
import type { Protocol } from '../protocol.ts';
import { tokenize } from '../sql/lexer.ts';
import { meaning as meaningOfSql, oneLine } from '../sql/meaning.ts';
import { setsIn } from '../sql/sets.ts';
import { contextOf } from '../sql/state.ts';
import { MYSQL } from './dialect.ts';
import { isGreeting } from './handshake.ts';
import { record } from './record.ts';
import { replay } from './replay.ts';
import type { Execution } from './session.ts';

type Request = { greeting: true } | { login: string } | { prepare: string } | Execution;

export const mysql: Protocol = {
  name: 'mysql',
  speaksFirst: 'service',
  recognises: isGreeting,
  meaning,
  describe,
  emptyAnswer,
  record,
  replay,
};

function meaning(stored: JsonObject): Meaning {
  const request = stored as Request;
  if ('greeting' in request) return { operation: '(greeting)', values: null };
  if ('login' in request) return { operation: '(login)', values: { database: request.login } };
  const { operation, values } = meaningOfSql('prepare' in request ? request.prepare : request.sql, MYSQL);
  if ('prepare' in request) return { operation, values: { prepare: true } };
  const { parameters, after, connection } = request;
  return {
    operation: after ? `${operation} (after ${after})` : operation,
    values: { ...(values.length > 0 && { literals: values }), ...(parameters && { parameters }) },
    sets: setsIn(request.sql, MYSQL),
    ...(connection && { context: contextOf(connection) }),
  };
}

function describe(stored: JsonObject): string {
  const request = stored as Request;
  if ('greeting' in request) return 'connect';
  if ('login' in request) return `log in to ${request.login}`;
  if ('prepare' in request) return `prepare ${oneLine(request.prepare)}`;
  const { sql, parameters, after } = request;
  return [oneLine(sql), parameters && stringifyJson(parameters), after && `(after ${after})`].filter(Boolean).join(' ');
}

function emptyAnswer(stored: JsonObject): Json {
  const { sql = '', prepare } = stored as { sql?: string; prepare?: string };
  const tokens = tokenize(prepare ?? sql, MYSQL);
  // A result set must have a column, even with no row.
  const columns = /^(?:select|with|show)$/i.test(tokens[0]?.text ?? '')
    ? [{ name: '?', type: 'var_string', wire: [63, 0, 0x80, 0] }]
    : [];
  if (prepare !== undefined) return { parameters: tokens.filter(({ kind }) => kind === 'parameter').length, columns };
  return [columns.length > 0 ? { columns, rows: [] } : { affected_rows: 0 }];
}
