import { asText, scalarFromText, stringifyJson } from '../json/text.ts';
import { isScalar, type Json } from '../json/value.ts';
import { parseTemplate, wholePlaceholder } from '../suite/template.ts';
import type { Values } from './scope.ts';

// A value stays a value: each function here writes it in the way of one place, once, and never reads it again.

/** A filter gives a list even for one match, and nobody means `[7]` in a URL or a header. */
export function textOfValue(value: Json): string {
  const [only] = Array.isArray(value) && value.length === 1 ? value : [value];
  return asText(only !== undefined && isScalar(only) ? only : value);
}

export function renderText(template: string, values: Values, encode?: (text: string) => string): string {
  let text = '';
  for (const piece of parseTemplate(template)) {
    if (typeof piece === 'string') text += piece;
    else text += (encode ?? String)(textOfValue(values.get(piece.name)));
  }
  return text;
}

/** A mapping, list or scalar, in which a string that is one placeholder becomes that value, with its type. */
export function renderValue(template: Json, values: Values): Json {
  if (typeof template === 'string') {
    const name = wholePlaceholder(parseTemplate(template));
    return name === undefined ? renderText(template, values) : values.get(name);
  }
  if (isScalar(template)) return template;
  if (Array.isArray(template)) return template.map((item) => renderValue(item, values));
  return Object.fromEntries(
    Object.entries(template).map(([key, item]) => [renderText(key, values), renderValue(item, values)]),
  );
}

/** Whether the text is meant as a JSON object or array, placeholders aside. */
export function looksLikeJson(template: string): boolean {
  const [first] = parseTemplate(template, true);
  return typeof first === 'string' && /^\s*(?:\{\s*(?:["}]|$)|\[\s*(?:[-\d"[\]{]|true|false|null|$))/.test(first);
}

interface Language {
  quotes: string;
  inString(text: string): string;
  /** `before` is the code so far, which the language may also change. */
  bare(value: Json, before: string): string;
}

const bareJson = (value: Json) => stringifyJson(typeof value === 'string' ? scalarFromText(value) : value);
const escapeJson = (text: string) => JSON.stringify(text).slice(1, -1);
/** Safe between any kind of quotes, should a comment or a pattern have misled the count of them. */
const defuse = (code: string) => code.replace(/['`$/]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`);

const JSON_TEXT: Language = { quotes: '"', inString: escapeJson, bare: (value, before) => before + bareJson(value) };

const JAVASCRIPT: Language = {
  quotes: '"\'`',
  inString: (text) => defuse(escapeJson(text)),
  bare: (value, before) => before + defuse(bareJson(value)),
};

const JSON_PATH: Language = {
  ...JAVASCRIPT,
  bare(value, before) {
    const inBrackets = before.lastIndexOf('[') > before.lastIndexOf(']');
    if (inBrackets) return JAVASCRIPT.bare(value, before);
    const name = textOfValue(value);
    if (before === '' || /^[\w-]+$/.test(name)) return before + name;
    return `${before.replace(/(?<!\.)\.$/, '')}[${JSON.stringify(name)}]`;
  },
};

function renderCode(template: string, values: Values, language: Language): string {
  const pieces = parseTemplate(template, true);
  if (pieces.length === 1 && typeof pieces[0] === 'string') return pieces[0];
  let code = '';
  let quote = '';
  for (const piece of pieces) {
    if (typeof piece === 'string') {
      quote = quoteAfter(piece, quote, language.quotes);
      code += piece;
    } else {
      const value = values.get(piece.name);
      code = quote ? code + language.inString(textOfValue(value)) : language.bare(value, code);
    }
  }
  return code;
}

/** The quote that is open at the end of `code`, if any. */
function quoteAfter(code: string, openQuote: string, quotes: string): string {
  let quote = openQuote;
  for (let index = 0; index < code.length; index++) {
    const char = code.charAt(index);
    if (char === '\\') index++;
    else if (char === quote) quote = '';
    else if (quote === '' && quotes.includes(char)) quote = char;
  }
  return quote;
}

export const renderJsonText = (template: string, values: Values) => renderCode(template, values, JSON_TEXT);
export const renderJavaScript = (template: string, values: Values) => renderCode(template, values, JAVASCRIPT);
export const renderPath = (template: string, values: Values) => renderCode(template, values, JSON_PATH);

/** In a pattern a value matches itself, unless it is the whole pattern. */
export function renderPattern(template: string, values: Values): string {
  if (wholePlaceholder(parseTemplate(template))) return renderText(template, values);
  return renderText(template, values, (text) => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&'));
}

export function percentEncode(text: string): string {
  // A lone surrogate would make encodeURIComponent throw.
  return encodeURIComponent(/[\ud800-\udfff]/.test(text) ? Buffer.from(text).toString() : text);
}
