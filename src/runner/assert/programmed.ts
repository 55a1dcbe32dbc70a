import { asText, parseJson, stringifyJson } from '../../json/text.ts';
import { isLongInteger, isObject, mapScalars } from '../../json/value.ts';
import { SuiteFault } from '../faults.ts';
import { headerMap } from '../http/message.ts';
import { renderJavaScript } from '../render.ts';
import type { Check } from './check.ts';
import { expectedOf } from './expected.ts';
import { atPath } from './json.ts';

// The two assertions that need a heavy library, which loads when the first of them runs.

const MAX_SCHEMA_ERRORS = 10;

export const schema: Check = async (input) => {
  const { value, parsed = value } = expectedOf(input);
  const breaches = (await import('./json-schema.ts')).compileSchema(parsed);
  return atPath(input, 'fit the schema', parsed, (actual) => {
    const errors = breaches(actual);
    const more = errors.length > MAX_SCHEMA_ERRORS ? `; and ${errors.length - MAX_SCHEMA_ERRORS} more` : '';
    return { holds: errors.length === 0, detail: errors.slice(0, MAX_SCHEMA_ERRORS).join('; ') + more || undefined };
  });
};

/** Runs inside the engine. Header names can be looked up in any letter case, and the body is parsed on first use. */
const PICK_ARGUMENTS = `(f, messages) => {
  for (const message of messages) {
    message.headers = new Proxy(message.headers, {
      get: (headers, name) => headers[name] ?? (typeof name === 'string' ? headers[name.toLowerCase()] : undefined),
    });
    const { exact } = message;
    delete message.exact;
    const revive = (_key, item) => (typeof item?.$bigint === 'string' ? BigInt(item.$bigint) : item);
    let json;
    Object.defineProperty(message, 'json', {
      get() { try { return json ??= exact ? JSON.parse(exact, revive) : JSON.parse(message.body) } catch {} },
    });
  }
  return f.length === 1 ? messages.slice(1) : messages;
}`;

/** JSON text in which the long integers are marked, to become BigInts in the engine. */
function exactJson(body: string): string | undefined {
  const json = /\d{16}/.test(body) ? parseJson(body) : undefined;
  if (json === undefined) return undefined;
  return stringifyJson(mapScalars(json, (scalar) => (isLongInteger(scalar) ? { $bigint: String(scalar) } : scalar)));
}

export const customFunction: Check = async ({ assertion, values, request, response }) => {
  const code = renderJavaScript(asText(assertion.expected ?? ''), values);
  const lowerCase = (name: string) => name.toLowerCase();
  const messages = [
    {
      method: request.method,
      url: request.url,
      headers: headerMap(request.headers, lowerCase),
      body: request.body?.toString() ?? '',
    },
    { status: response.status, headers: headerMap(response.headers, lowerCase), body: response.text },
  ].map((message) => ({ ...message, exact: exactJson(message.body) }));
  const { callFunction } = await import('../javascript.ts');
  const { value: result } = await callFunction(
    code,
    JSON.stringify(messages),
    PICK_ARGUMENTS,
    response.appClockShift?.(),
  );
  const passed = isObject(result) ? result.passed : result;
  if (typeof passed !== 'boolean') {
    const returned = result === undefined ? 'nothing' : stringifyJson(result);
    throw new SuiteFault(`the function must return true, false or {passed, message}, but returned ${returned}`);
  }
  const detail = isObject(result) && result.message ? asText(result.message) : undefined;
  return { holds: passed, subject: 'the function', verb: 'return', expected: true, actual: passed, detail };
};
