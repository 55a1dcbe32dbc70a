import { compileQuery, type Query } from '../../json/path/query.ts';
import type { Json } from '../../json/value.ts';
import { withDeadline } from '../../system/deadline.ts';
import { formatSize } from '../../system/words.ts';
import { AppFault, SuiteFault } from '../faults.ts';
import type { HttpResponse } from '../http/message.ts';
import { compilePattern } from '../pattern.ts';
import { renderPath, renderPattern, renderText } from '../render.ts';
import type { Values } from '../scope.ts';
import { cookieSetBy } from './cookie.ts';

export interface Found {
  /** The key, with its placeholders filled in. */
  subject: string;
  /** Undefined when there is none. */
  value: Json | undefined;
  /** Whether the value is a list of matches. */
  isList: boolean;
  /** Of a JSONPath. */
  query?: Query;
}

const PREFIXED = /^\s*(header|cookie|regex|xpath):(.*)$/is;
const LIKE_A_PREFIX = /^\s*(?:regexp|re|pattern|headers|cookies|jsonpath|json|path|css|xml):/i;

/** How a key that is no JSONPath is read: `header:Location` gives "header" and "Location". */
export function prefixOf(key: string): { kind: string; rest: string } | undefined {
  const [, kind, rest = ''] = PREFIXED.exec(key) ?? [];
  return kind === undefined ? undefined : { kind: kind.toLowerCase(), rest };
}

/**
 * What an assertion's `key`, or the source of an extract, finds in a response. An XPath gives one text for one node,
 * unless the caller `wantsList`.
 */
export async function lookUp(key: string, response: HttpResponse, values: Values, wantsList = false): Promise<Found> {
  const prefix = prefixOf(key);
  if (prefix === undefined && LIKE_A_PREFIX.test(key))
    throw new SuiteFault(
      `the key ${key} would be read as a member's name. Start it with $, regex:, xpath:, header: or cookie:`,
    );
  if (prefix === undefined) return atJsonPath(renderPath(key, values) || '$', response);
  const { kind, rest } = prefix;
  if (kind === 'xpath') return (await import('./xpath.ts')).atXPath(rest.trim(), response, values, wantsList);
  const wanted = kind === 'regex' ? renderPattern(rest.trimStart(), values) : renderText(rest.trim(), values);
  const found = (value: string | undefined) => ({ subject: `${kind}:${wanted}`, value, isList: false });
  if (kind === 'header') return found(response.header(wanted));
  if (kind === 'cookie') return found(cookieSetBy(response, wanted));
  const match = compilePattern(wanted)(response.text);
  return found(match?.[match.length > 1 ? 1 : 0]);
}

async function atJsonPath(subject: string, response: HttpResponse): Promise<Found> {
  // The path comes first: a broken one is the suite's fault whatever the app answered.
  const query = await compileQuery(subject);
  const json = bodyAsJson(response);
  const value = query.hasFilter ? withDeadline('the filter', () => query.select(json)) : query.select(json);
  return { subject, value, isList: query.isList, query };
}

function bodyAsJson(response: HttpResponse): Json {
  const { json, bytes } = response;
  if (json !== undefined) return json;
  if (bytes.length === 0) throw new AppFault(`the body is empty, not JSON (status ${response.status})`, '(empty body)');
  const type = response.header('content-type') ?? 'no Content-Type';
  const came = `${formatSize(bytes.length)} of ${response.isBinary ? 'binary data' : 'text'} (${type})`;
  throw new AppFault(`the body is not JSON but ${came}`, response.isBinary ? '(binary body)' : response.text);
}
