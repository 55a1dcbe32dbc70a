import { jsonIn } from '../json/text.ts';
import { isObject, type Json, type JsonObject } from '../json/value.ts';
import { percentDecoded, unescapings } from './escapes.ts';
import { isSecretField } from './secrets.ts';

// Finds the values that are named like a credential: in JSON, XML, forms, URLs and the rows of a result.

type Trail = readonly (string | number)[];

export interface CredentialField {
  name: string;
  value: string;
  trail: Trail;
  /** False for a name such as `device_token`, which stands for ordinary data as often as for a credential. */
  isCertain: boolean;
}

/** Every name that is looked for holds one of these. Cookies are not among them, since they are found with the headers. */
const HINT = /token|secret|key|pass|pwd|auth|jwt|credential|session/i;
const CERTAIN = /^id_?token$|(?:access_?key_?id|(?:signing|encryption)_?key|bearer_?token|secret_?(?:string|token))$/i;
const DOUBTFUL = /(?:token|credential|session_?(?:id|key)|password_?(?:hash|digest))$|^auth$/i;
/** These tokens say where to go on, or which attempt this is. */
const OF_DATA = /pag(?:e|ing|ination)|next|prev|continu|cursor|sync|resum|scroll|delta|idempoten|request_?token/i;
const OF_A_LOGIN = /^(?:refresh|expir|token_?type$|user|account$|scope$)/i;
const OF_A_PAGE = /^(?:items|results|records|entries|has_?more|more|total|count|limit|offset)$/i;

const XML_ELEMENT = /<(?:[\w.-]{1,64}:)?([\w.-]{1,64})(?:\s[^<>]*)?(?<!\/)>(?:\s*<!\[CDATA\[([^<]*?)\]\]>|([^<]+)<\/)/g;
const XML_TAG = /<[a-z][^<>]*>/gi;
const XML_ATTRIBUTE = /\s(?:[\w.-]{1,64}:)?([\w.-]{1,64})\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const FORM_FIELD = /(?:^|[?&#;])([\w.-]{1,64})=([^&#\s"'<>\\]+)/g;

/**
 * `{body: '<Password>hunter22</Password>'}` gives the value "hunter22", with the trail `body`, `Password`.
 * Texts that hold JSON are opened.
 */
export function credentialFieldsIn(value: Json): CredentialField[] {
  const finder = new Finder();
  finder.visit(value, [], '', {});
  return finder.found;
}

class Finder {
  readonly found: CredentialField[] = [];

  /** `holder` is the object in which the value has its name. */
  visit(value: Json, trail: Trail, name: string, holder: JsonObject): void {
    if (typeof value === 'string') this.text(value, trail, name, holder);
    else if (Array.isArray(value)) {
      for (const [index, item] of value.entries()) this.visit(item, [...trail, index], name, holder);
    } else if (isObject(value)) {
      const isResult = this.rows(value, trail);
      for (const [key, item] of Object.entries(value))
        if (!isResult || key !== 'rows') this.visit(item, [...trail, key], key, value);
    }
  }

  /** A database's result names its cells in `columns`. False for any other object. */
  private rows({ columns, rows }: JsonObject, trail: Trail): boolean {
    if (!Array.isArray(columns) || !Array.isArray(rows) || !rows.every(Array.isArray)) return false;
    const names = columns.map((column) => String(isObject(column) ? column.name : column));
    for (const [index, row] of rows.entries()) {
      for (const [at, name] of names.entries()) this.visit(row[at] ?? null, [...trail, 'rows', index, name], name, {});
    }
    return true;
  }

  private text(text: string, trail: Trail, name: string, holder: JsonObject): void {
    const json = HINT.test(text) || HINT.test(name) ? jsonIn(text) : null;
    if (json === null) return;
    if (json !== undefined) {
      this.visit(json, trail, name, holder);
      return;
    }
    this.note(name, text, trail, holder);
    if (text.includes('<')) this.xml(text, trail);
    for (const [, field = '', value = ''] of text.matchAll(FORM_FIELD))
      this.note(field, percentDecoded(value), [...trail, field]);
  }

  private xml(text: string, trail: Trail): void {
    const note = (name: string, written: string) => {
      const spellings = written.includes('&') ? unescapings(written).map((plain) => plain.text) : [];
      for (const value of [written, ...spellings]) this.note(name, value, [...trail, name]);
    };
    for (const [, name = '', data, content = ''] of text.matchAll(XML_ELEMENT)) note(name, data ?? content.trim());
    for (const [tag] of text.matchAll(XML_TAG)) {
      const attributes = new Map(
        [...tag.matchAll(XML_ATTRIBUTE)].map(([, name = '', double, single = '']) => [name, double ?? single]),
      );
      for (const [name, value] of attributes) note(name, value);
      // Settings are often written as <add key="ApiKey" value="…"/>.
      note(attributes.get('name') ?? attributes.get('key') ?? '', attributes.get('value') ?? '');
    }
  }

  private note(name: string, written: string, trail: Trail, holder?: JsonObject): void {
    const value = written.replace(/^(?:Bearer|Basic|Token) (?=\S+$)/, '');
    if (value === '' || !HINT.test(name)) return;
    const add = (isCertain: boolean) => void this.found.push({ name, value, trail, isCertain });
    if (/^token$/i.test(name)) {
      if (holder && isOfLogin(holder, trail)) add(true);
      else if (!holder || !isOfPage(holder, trail)) add(false);
    } else if (DOUBTFUL.test(name) && OF_DATA.test(name) && !isSecretField(name)) return;
    else if (CERTAIN.test(name) || (isSecretField(name) && !/^auth$/i.test(name))) add(true);
    else if (DOUBTFUL.test(name)) add(false);
  }
}

/** A `token` is a credential beside a user or an expiry, and when it stands alone. */
function isOfLogin(holder: JsonObject, trail: Trail): boolean {
  const keys = Object.keys(holder);
  if (keys.some((key) => /^refresh_?token$/i.test(key))) return true;
  return !isOfPage(holder, trail) && (keys.length <= 1 || keys.some((key) => OF_A_LOGIN.test(key)));
}

/** A `token` is a page's cursor beside a list of things, and under a name such as `paging`. */
function isOfPage(holder: JsonObject, trail: Trail): boolean {
  const isList = (value: Json) => Array.isArray(value) && value.every(isObject);
  const members = Object.entries(holder);
  if (members.some(([key, value]) => /^(?:user|account)$/i.test(key) && isObject(value))) return false;
  return (
    OF_DATA.test(String(trail.at(-2))) ||
    members.some(([key, value]) => OF_DATA.test(key) || OF_A_PAGE.test(key) || isList(value))
  );
}
