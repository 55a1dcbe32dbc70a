import { asText, scalarFromText, stringifyJson, unicodeEscape } from '../json/text.ts';
import { ExactNumber, isLongInteger, isScalar, type Json, mapScalars } from '../json/value.ts';
import { parseTemplate, wholePlaceholder } from '../suite/template.ts';
import type { Values } from './scope.ts';

// A value stays a value: each function here writes it in the way of one place, once, and never reads it again.

/** A filter gives a list even for one match, and nobody means `[7]` in a URL or a header. */
export function textOfValue(value: Json): string {
  return asText(onlyItem(value));
}

function onlyItem(value: Json): Json {
  const [only] = Array.isArray(value) && value.length === 1 ? value : [value];
  return only !== undefined && isScalar(only) ? only : value;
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
  // "[{{level}}] disk full" is a line of text.
  if (/^\s*\[\s*(?![\s"{[])|^\s*\[\{\{/.test(template) && !template.trimEnd().endsWith(']')) return false;
  return typeof first === 'string' && /^\s*(?:\{\s*(?:["}]|$)|\[\s*(?:[-\d"[\]{]|true|false|null|$))/.test(first);
}

interface Language {
  /** From what opens a string or a comment to what closes it. */
  quotes: Record<string, string>;
  inString(text: string): string;
  /** `before` is the end of the code so far, which the language may also change. */
  bare(value: Json, before: string, inBrackets: boolean): string;
}

const typed = (value: Json) => (typeof value === 'string' ? scalarFromText(value) : value);
const bareJson = (value: Json) => stringifyJson(typed(value));
const asBigInt = (value: Json) => (isLongInteger(value) ? new ExactNumber(`${value}n`) : value);
const escapeJson = (text: string) => JSON.stringify(text).slice(1, -1);
/** Safe between any kind of quotes, should a comment or a pattern have misled the count of them. */
const defuse = (code: string) => code.replace(/['`$/]/g, unicodeEscape);

const JSON_TEXT: Language = {
  quotes: { '"': '"' },
  inString: escapeJson,
  bare: (value, before) => before + bareJson(value),
};

const JAVASCRIPT: Language = {
  quotes: { '"': '"', "'": "'", '`': '`', '//': '\n', '/*': '*/' },
  inString: (text) => defuse(escapeJson(text)),
  bare: (value, before) => before + defuse(stringifyJson(mapScalars(typed(value), asBigInt))),
};

const JSON_PATH: Language = {
  quotes: { '"': '"', "'": "'" },
  inString: JAVASCRIPT.inString,
  bare(value, before, inBrackets) {
    if (inBrackets && !before.endsWith('.')) return before + defuse(bareJson(onlyItem(value)));
    const name = textOfValue(value);
    if (before === '' || /^[\w-]+$/.test(name)) return before + name;
    return `${before.endsWith('.') && !before.endsWith('..') ? before.slice(0, -1) : before}[${JSON.stringify(name)}]`;
  },
};

function renderCode(template: string, values: Values, language: Language): string {
  const pieces = parseTemplate(template, true);
  if (pieces.length === 1 && typeof pieces[0] === 'string') return pieces[0];
  let [settled, code] = ['', ''];
  let open: Open = { quote: '', brackets: 0 };
  for (const piece of pieces) {
    if (typeof piece === 'string') {
      open = openAfter(piece, open, language.quotes);
      code += piece;
    } else {
      const value = values.get(piece.name);
      code = open.quote ? code + language.inString(textOfValue(value)) : language.bare(value, code, open.brackets > 0);
      // Looking at the end of a joined text copies all of it, so only its last characters stay at hand.
      [settled, code] = [settled + code.slice(0, -2), code.slice(-2)];
    }
  }
  return settled + code;
}

interface Open {
  /** What would close the string or comment that is open, if one is. */
  quote: string;
  brackets: number;
}

function openAfter(code: string, { quote, brackets }: Open, quotes: Language['quotes']): Open {
  for (let index = 0; index < code.length; index++) {
    const char = code.charAt(index);
    if (char === '\\') index++;
    else if (quote === '' && (char === '[' || char === ']')) brackets += char === '[' ? 1 : -1;
    else if (quote === '') quote = quotes[char] ?? quotes[code.slice(index, index + 2)] ?? '';
    else if (code.startsWith(quote, index)) {
      index += quote.length - 1;
      quote = '';
    }
    // No such string spans lines, so the quote was part of a pattern.
    else if (char === '\n' && (quote === '"' || quote === "'")) quote = '';
  }
  return { quote, brackets };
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
