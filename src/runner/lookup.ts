import { compileQuery, type Query } from '../json/path/query.ts';
import type { Json } from '../json/value.ts';
import { withDeadline } from '../system/deadline.ts';
import { formatSize } from '../system/words.ts';
import { AppFault } from './faults.ts';
import type { HttpResponse } from './http/message.ts';

/** The value at a JSONPath of the body; undefined when there is none. Throws when the body is not JSON. */
export async function lookUp(path: string, response: HttpResponse): Promise<{ query: Query; value: Json | undefined }> {
  // The path comes first: a broken one is the suite's fault whatever the app answered.
  const query = await compileQuery(path);
  const json = bodyAsJson(response);
  return { query, value: query.hasFilter ? withDeadline('the filter', () => query.select(json)) : query.select(json) };
}

function bodyAsJson(response: HttpResponse): Json {
  const { json, bytes } = response;
  if (json !== undefined) return json;
  if (bytes.length === 0) throw new AppFault(`the body is empty, not JSON (status ${response.status})`, '(empty body)');
  const type = response.header('content-type') ?? 'no Content-Type';
  const came = `${formatSize(bytes.length)} of ${response.isBinary ? 'binary data' : 'text'} (${type})`;
  throw new AppFault(`the body is not JSON but ${came}`, response.isBinary ? '(binary body)' : response.text);
}
