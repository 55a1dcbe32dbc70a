import { MAX_NESTING } from '../json/text.ts';
import { isScalar, type Json } from '../json/value.ts';
import { type Source, SourceError } from './source.ts';

// What the YAML parser accepts and a suite must not hold.

export const MAX_ALIAS_VALUES = 1_000_000;
const MAX_EXPANDED_CHARACTERS = 64 * 2 ** 20;
export const QUOTE_PLACEHOLDER =
  'a value that starts with {{ must be quoted, as in "{{name}}", or written as <<name>>.';
const BARE_KEY =
  'inside { }, a comma ends a value, and a colon needs a space after it. Quote a value that holds a comma, or add the space.';
export const TOO_MANY_ALIASES =
  'YAML aliases expand past the limit of 1,000,000 values or 64 MiB. Use fewer nested aliases.';
export const TOO_DEEP = `the file is nested deeper than the limit of ${MAX_NESTING} levels. Flatten it.`;

/** Walks the documents as if their aliases were written out, and stops at the first limit. */
export function checkShape(source: Source, documents: Json[]): void {
  let values = source.text.length + MAX_ALIAS_VALUES;
  let characters = MAX_EXPANDED_CHARACTERS;
  const isBare = bareKeyTest(source);
  const path: (string | number)[] = [];
  let document = 0;
  const refuse = (message: string) => new SourceError(message, { source, document, path });
  const visitMember = (key: string | number, item: Json = null): void => {
    path.push(key);
    if (typeof key === 'string') {
      characters -= key.length;
      if (item === null && isBare(key)) throw refuse(BARE_KEY);
    }
    visit(item);
    path.pop();
  };
  const visit = (value: Json): void => {
    if (typeof value === 'string') characters -= value.length;
    if (--values < 0 || characters < 0) throw refuse(TOO_MANY_ALIASES);
    if (isScalar(value)) return;
    if (path.length >= MAX_NESTING) throw refuse(TOO_DEEP);
    // An unquoted {{name}} is valid YAML: a mapping whose key is a mapping.
    if (Object.hasOwn(value, '[object Object]')) throw refuse(QUOTE_PLACEHOLDER);
    if (Array.isArray(value)) for (let index = 0; index < value.length; index++) visitMember(index, value[index]);
    else for (const key in value) visitMember(key, value[key]);
  };
  for (; document < documents.length; document++) visit(documents[document] ?? null);
}

/**
 * `{name: Doe, John}` and `{qty:2}` are valid YAML, with null under the keys "John" and "qty:2". The parser does not
 * tell those from a null that was meant, but the text does: no colon ever follows such a key.
 */
function bareKeyTest({ syntax, text }: Source): (key: string) => boolean {
  if (syntax === 'json') return () => false;
  let candidates: Set<string> | undefined;
  return (key) => {
    candidates ??= new Set(Array.from(text.matchAll(/[{,]([^,{}]+)(?=[,}])/g), ([, entry = '']) => entry.trim()));
    // Deleting looks for each key only once.
    return candidates.delete(key) && ![':', ' :', '":', "':"].some((end) => text.includes(key + end));
  };
}
