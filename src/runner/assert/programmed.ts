import { asText, parseJson, stringifyJson } from '../../json/text.ts';
import { isLongInteger, isObject, mapScalars } from '../../json/value.ts';
import { SuiteFault } from '../faults.ts';
import { headerMap } from '../http/message.ts';
import { renderJavaScript } from '../render.ts';
import type { Check } from './check.ts';
import { expectedOf } from './expected.ts';
import { atPath } from './json.ts';
import { valueOfAnotherType } from './schema-types.ts';

// The two assertions that need a heavy library, which loads when the first of them runs.

const MAX_SCHEMA_ERRORS = 10;

export const schema: Check = async (input) => {
  const { value, parsed = value } = expectedOf(input);
  const breaches = (await import('./json-schema.ts')).compileSchema(parsed);
  return atPath(input, 'fit the schema', parsed, (actual) => {
    const idle = valueOfAnotherType(parsed, actual);
    if (idle) return { holds: false, unanswerable: true, detail: idle };
    const errors = breaches(actual);
    const more = errors.length > MAX_SCHEMA_ERRORS ? `; and ${errors.length - MAX_SCHEMA_ERRORS} more` : '';
    return { holds: errors.length === 0, detail: errors.slice(0, MAX_SCHEMA_ERRORS).join('; ') + more || undefined };
  });
};

/**
 * Runs inside the engine. Header names can be looked up in any letter case, and the body is parsed on first use. A member
 * that is read from a body's text would be undefined whatever the app answered, so that throws, even if the function
 * catches it. So does reading only members that a message does not have, such as `res.data`.
 */
const CALL_WITH_MESSAGES = `(f, messages) => {
  let slip;
  let unknown;
  let hasReadKnown = false;
  const refuse = (message) => { throw slip = new TypeError(message) };
  const isAsked = (object, name) => typeof name === 'string' && !(name in object) && name !== 'toJSON' && name !== 'then';
  const texts = messages.flatMap(({ body }) => (body === '' ? [] : body[0] === '[' ? [body, '['] : body));
  Object.setPrototypeOf(String.prototype, new Proxy({}, {
    get(object, name, text) {
      if (isAsked(object, name) && !/^\\d+$/.test(name) && texts.includes(text instanceof String ? text.valueOf() : text))
        refuse('"body" is text, and has no member "' + name + '". Read the JSON from "json", as in res.json.' + name);
      return object[name];
    },
  }));
  const watched = messages.map((message) => {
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
    return new Proxy(message, {
      get(object, name) {
        if (isAsked(object, name)) unknown ??= name;
        else if (name === 'json' || name === 'body' || name === 'status') hasReadKnown = true;
        return object[name];
      },
    });
  });
  const result = f(...(f.length === 1 ? watched.slice(1) : watched));
  if (slip) throw slip;
  if (unknown && !hasReadKnown) refuse('a request or response has no member "' + unknown + '". Use status, headers, body or json');
  return result;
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
    CALL_WITH_MESSAGES,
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
