import { percentDecoded, unescapings } from './escapes.ts';
import { clip } from './words.ts';

export { percentDecoded };

export const MASK = '***';

const SECRET_ENDINGS = [
  'authorization|secret|pass(?:word|wd|phrase)|pwd|jwt',
  '(?:api|app|application|auth|access|secret|private|subscription|functions)[-_]?key',
  '(?:api|auth|access|refresh|security|session|private|csrf|xsrf|vault)[-_]?token',
];
const SECRET_NAME = String.raw`(?:set-)?cookie|(?:x-)?(?:auth|token|id-token)|[\w-]{0,64}(?:${SECRET_ENDINGS.join('|')})`;
const SECRET_HEADER = new RegExp(`^(?:${SECRET_NAME})$`, 'i');
/** `cookie:NAME` is the source of an extract. Under `auth`, it is the inner keys that say what is secret. */
const [COOKIE_SOURCE, AUTH_SETTINGS] = [
  String.raw`cookie:[\w-]+(?:["',}\s]|$)`,
  String.raw`\s*\{\s*["']?(?:basic|oauth2|aws_sigv4|user)`,
];
const SECRET_KEY = String.raw`\b(?!${COOKIE_SOURCE})(?:${SECRET_NAME}|basic)["']?\s*:(?!${AUTH_SETTINGS})\s*`;
const SECRET_IN_SOURCE = new RegExp(`(${SECRET_KEY})("[^"]*"|'[^']*'|[^,}]+)`, 'gi');
/** A placeholder, or the source of an `extract`. */
const NAMES_A_VALUE = /\{\{|<<|^["']?(?:\$[.[]|(?:header|cookie|regex|xpath):)/;

/** A value learned from a header is looked for elsewhere only from this length: `theme=dark` must not hide "dark". */
export const MIN_LEARNED_LENGTH = 6;
const WINDOW = 4;
/** As in a URL inside a JSON text inside a JSON string. */
const ESCAPE_LAYERS = 3;
/** Generous for what those layers make of one character. */
const LONGEST_ESCAPE = 32;

type Range = [start: number, end: number];

export function isSecretHeader(name: string): boolean {
  return SECRET_HEADER.test(name);
}

/** The same names mark a credential in a body, a query or a row. */
export function isSecretField(name: string): boolean {
  return isSecretHeader(name) && !isWorkingDirectory(name);
}

/** As a shell spells them, these are variables that hold a folder. */
function isWorkingDirectory(name: string): boolean {
  return name === 'PWD' || name === 'OLDPWD';
}

/** The secrets that a run has met, and their removal from any text. */
export class Secrets {
  private readonly values = new Set<string>();
  /** Those that are masked in what is shown, and that `replace` leaves alone. */
  private readonly masked = new Set<string>();
  private readonly formsToReplace = new Set<string>();
  /** By their last characters, so that masking takes the same time for ten secrets and for ten thousand. */
  private readonly byEnding = new Map<number, string[]>();
  private readonly short: string[] = [];
  private longest = 0;

  get size(): number {
    return this.values.size + this.masked.size;
  }

  has(value: string): boolean {
    return this.values.has(value);
  }

  add(secret: string): void {
    if (secret === '' || this.values.has(secret)) return;
    this.values.add(secret);
    const forms = spellingsOf(secret);
    for (const form of forms) this.formsToReplace.add(form);
    if (!this.masked.has(secret)) this.index(forms);
  }

  /** For a value that is probably a credential. Masking it costs nothing, but a recording that lost it would compare less. */
  maskOnly(secret: string): void {
    if (secret === '' || this.values.has(secret) || this.masked.has(secret)) return;
    this.masked.add(secret);
    this.index(spellingsOf(secret));
  }

  private index(forms: Iterable<string>): void {
    for (const form of forms) {
      this.longest = Math.max(this.longest, form.length);
      if (form.length < WINDOW) {
        this.short.push(form);
        continue;
      }
      const key = endingAt(form, form.length);
      this.byEnding.set(key, [...(this.byEnding.get(key) ?? []), form]);
    }
  }

  /** Takes note of the credentials in a header, if it is one that carries them. */
  learn(name: string, value: string): void {
    if (!isSecretHeader(name)) return;
    for (const secret of credentialsIn(name.toLowerCase(), value)) {
      if (secret.length >= MIN_LEARNED_LENGTH) this.add(secret);
    }
  }

  /** Past `limit` the text is cut, after masking, so that no part of a secret is left at the cut. */
  mask(text: string, limit = Number.POSITIVE_INFINITY): string {
    if (this.size === 0) return clip(text, limit);
    const { replaced, copied } = this.replaceUpTo(text, limit, () => MASK);
    return clip(replaced + text.slice(copied), replaced.length + Math.max(0, limit - copied));
  }

  /** Puts something else in the place of each secret, which `by` gets as it is spelled there. */
  replace(text: string, by: (secret: string) => string): string {
    if (this.values.size === 0) return text;
    const { replaced, copied } = this.replaceUpTo(text, text.length, by, this.formsToReplace);
    return replaced + text.slice(copied);
  }

  private replaceUpTo(text: string, limit: number, by: (secret: string) => string, only?: ReadonlySet<string>) {
    const found = this.rangesIn(text.slice(0, limit + this.longest * LONGEST_ESCAPE), ESCAPE_LAYERS, only);
    const merged: Range[] = [];
    for (const [start, end] of found.sort((a, b) => a[0] - b[0])) {
      const last = merged.at(-1);
      if (last && start < last[1]) last[1] = Math.max(last[1], end);
      else if (start < limit) merged.push([start, end]);
    }
    let replaced = '';
    let copied = 0;
    for (const [start, end] of merged) {
      replaced += text.slice(copied, start) + by(text.slice(start, end));
      copied = end;
    }
    return { replaced, copied };
  }

  /** Libraries differ in which characters they escape, so the text is unescaped instead of the secret escaped. */
  private rangesIn(text: string, layers: number, only?: ReadonlySet<string>): Range[] {
    const hidden = (layers === 0 ? [] : unescapings(text)).flatMap(({ text, positionBefore }) =>
      this.rangesIn(text, layers - 1, only).map(([start, end]): Range => [positionBefore(start), positionBefore(end)]),
    );
    const plain = this.plainRangesIn(text);
    return (only ? plain.filter(([start, end]) => only.has(text.slice(start, end))) : plain).concat(hidden);
  }

  private plainRangesIn(text: string): Range[] {
    const ranges: Range[] = [];
    for (let end = WINDOW; end <= text.length; end++) {
      const forms = this.byEnding.get(endingAt(text, end));
      if (forms === undefined) continue;
      for (const form of forms) if (text.endsWith(form, end)) ranges.push([end - form.length, end]);
    }
    for (const form of this.short) {
      for (let at = text.indexOf(form); at !== -1; at = text.indexOf(form, at + 1)) ranges.push([at, at + form.length]);
    }
    return ranges;
  }

  maskHeader(name: string, value: string): string {
    if (!isSecretHeader(name) || value === '') return this.mask(value);
    const scheme = /authorization/i.test(name) ? /^(?:Bearer|Basic|Digest|Token) /i.exec(value)?.[0] : '';
    return (scheme ?? '') + MASK;
  }

  /** A line of the user's file may hold a credential that no request has carried yet. */
  maskSource(line: string): string {
    const hidden = line.replace(SECRET_IN_SOURCE, (whole, name: string, value: string) =>
      NAMES_A_VALUE.test(value) ? whole : name + MASK,
    );
    return this.mask(hidden);
  }
}

function endingAt(text: string, end: number): number {
  let hash = 0;
  for (let index = end - WINDOW; index < end; index++) hash = ((hash << 7) ^ text.charCodeAt(index)) & 0xfffffff;
  return hash;
}

export function credentialsIn(name: string, value: string): string[] {
  if (name.endsWith('cookie')) {
    const pairs = name === 'cookie' ? value.split(';') : value.split(';', 1);
    return pairs.flatMap((pair) => {
      const content = pair
        .slice(pair.indexOf('=') + 1)
        .trim()
        .replace(/^"(.*)"$/, '$1');
      // PHP writes "deleted" into a cookie that it takes away.
      if (content === '' || content === 'deleted') return [];
      return content.length < MIN_LEARNED_LENGTH ? pair.trim() : [content, percentDecoded(content)];
    });
  }
  const [, scheme = '', credential = value] =
    /^(\w+) +(\S.*)$/.exec(name.endsWith('authorization') || /^bearer /i.test(value) ? value : '') ?? [];
  if (credential.length < MIN_LEARNED_LENGTH) return [value];
  if (scheme.toLowerCase() !== 'basic') return [credential];
  const login = Buffer.from(credential, 'base64').toString();
  return [credential, login, login.slice(login.indexOf(':') + 1)];
}

/** The forms of a secret that undoing escapes does not lead back from. */
function spellingsOf(secret: string): Set<string> {
  // A header loses the spaces around its value, and many servers read its bytes as Latin-1.
  const forms = [secret, secret.trim() || secret].flatMap((text) => {
    const bytes = Buffer.from(text);
    return [text, text.replaceAll(' ', '+'), bytes.toString('latin1'), ...base64Forms(bytes), ...hexForms(bytes)];
  });
  return new Set(forms);
}

/** As a call shows what it sends as bytes. A short secret's hex would turn up in ids by chance. */
function hexForms(bytes: Buffer): string[] {
  const hex = bytes.toString('hex');
  return bytes.length < MIN_LEARNED_LENGTH ? [] : [hex, hex.toUpperCase()];
}

/** The secret encoded alone, and the stretch that it leaves in a longer text at each of the three alignments. */
function base64Forms(bytes: Buffer): string[] {
  const forms = [bytes.toString('base64')];
  for (const offset of bytes.length < MIN_LEARNED_LENGTH ? [] : [0, 1, 2]) {
    const encoded = Buffer.concat([Buffer.alloc(offset), bytes]).toString('base64');
    forms.push(encoded.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3)));
  }
  return forms.flatMap((form) => [form, form.replaceAll('+', '-').replaceAll('/', '_')]);
}
