import type { JsonObject } from '../../json/value.ts';
import { oneOrMany } from '../../suite/fields.ts';
import { parseTemplate } from '../../suite/template.ts';
import { SuiteFault } from '../faults.ts';
import { percentEncode, renderText, renderValue, textOfValue } from '../render.ts';
import type { Values } from '../scope.ts';

/** Where a step's relative URL starts. */
export interface BaseUrl {
  origin: string;
  /** Without a trailing slash. */
  path: string;
  query: string;
}

const ABSOLUTE = /^([a-z][a-z\d+.-]*):\/\/[^/?#]*/i;
const IN_AUTHORITY = /^https?:\/\/[^/?#]*$/i;

/** The URL is put together as text. A URL parser would drop a value of `..` from the path, encoded or not. */
export function renderUrl(template: string, query: string, base: BaseUrl, values: Values): string {
  let url = '';
  for (const [index, piece] of parseTemplate(template).entries()) {
    if (typeof piece === 'string') {
      url += piece;
      continue;
    }
    const text = textOfValue(values.get(piece.name));
    if (index === 0) url += text;
    else if (IN_AUTHORITY.test(url)) url += text.replace(/[^\w.:[\]-]+/g, percentEncode);
    else url += /^\.\.?$/.test(text) ? text.replaceAll('.', '%2E') : percentEncode(text);
  }
  const absolute = ABSOLUTE.exec(url);
  const [, path = '', ownQuery = ''] = /^([^?#]*)(?:\?([^#]*))?/.exec(url.slice(absolute?.[0].length ?? 0)) ?? [];
  const slash = path === '' || path.startsWith('/') ? '' : '/';
  const fullPath = (absolute ? path : base.path + slash + path) || '/';
  const fullQuery = [absolute ? '' : base.query, ownQuery, query].filter((part) => part !== '').join('&');
  const target = fullQuery === '' ? fullPath : `${fullPath}?${fullQuery}`;
  return (absolute ? originOf(absolute[0]) : base.origin) + encodeUnsafe(target);
}

function originOf(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) throw new SuiteFault('the URL is not a path or a valid http(s) URL');
  if (url.username || url.password) throw new SuiteFault('the URL holds a login; send it in an Authorization header');
  return url.origin;
}

/** Encodes what cannot stand in a URL, and leaves alone what the author encoded already. */
function encodeUnsafe(target: string): string {
  return target.replace(/[^\x21-\x7e]+|["<>\\`]|%(?![\da-f]{2})/gi, percentEncode);
}

/** A query string or a form. A list repeats its name, and null leaves the field out. */
export function renderFields(fields: Readonly<JsonObject>, values: Values): string {
  const pairs = Object.entries(fields).flatMap(([name, template]) => {
    if (template === null) return [];
    const key = percentEncode(renderText(name, values));
    return oneOrMany(renderValue(template, values)).map((value) => `${key}=${percentEncode(textOfValue(value))}`);
  });
  return pairs.join('&');
}
