import { parseJson } from '../../json/text.ts';
import { isObject, type JsonObject } from '../../json/value.ts';

const JWT = /(?<![\w-])eyJ[\w-]+\.(eyJ[\w-]+)\./;

/** What the first JWT in a text says. */
export function claimsIn(text: string): JsonObject | undefined {
  const encoded = JWT.exec(text)?.[1];
  const claims = encoded === undefined ? undefined : parseJson(Buffer.from(encoded, 'base64url').toString());
  return isObject(claims) ? claims : undefined;
}
