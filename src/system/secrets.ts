export const MASK = '***';

const SECRET_NAME = String.raw`(?:proxy-)?authorization|(?:set-)?cookie|[\w-]*(?:api[-_]?key|(?:auth|access|security|session|private|api)[-_]?token|subscription-key|secret)`;
const SECRET_HEADER = new RegExp(`^(?:${SECRET_NAME})$`, 'i');
const SECRET_IN_SOURCE = new RegExp(String.raw`(\b(?:${SECRET_NAME})["']?\s*:\s*)("[^"]*"|'[^']*'|[^,}]+)`, 'gi');

/** A value learned from a header is looked for elsewhere only from this length: `theme=dark` must not hide "dark". */
const MIN_LEARNED_LENGTH = 6;
const WINDOW = 4;

export function isSecretHeader(name: string): boolean {
  return SECRET_HEADER.test(name);
}

/** The secrets that a run has met, and their removal from any text. */
export class Secrets {
  private readonly values = new Set<string>();
  /** By their last characters, so that masking takes the same time for ten secrets and for ten thousand. */
  private readonly byEnding = new Map<number, string[]>();
  private readonly short: string[] = [];

  get size(): number {
    return this.values.size;
  }

  add(secret: string): void {
    if (secret === '' || this.values.has(secret)) return;
    this.values.add(secret);
    for (const form of spellingsOf(secret)) {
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

  mask(text: string): string {
    if (this.values.size === 0) return text;
    let masked = '';
    let copied = 0;
    for (const [start, end] of this.rangesIn(text)) {
      if (start >= copied) masked += text.slice(copied, start) + MASK;
      copied = Math.max(copied, end);
    }
    return masked + text.slice(copied);
  }

  private rangesIn(text: string): [number, number][] {
    const ranges: [number, number][] = [];
    for (let end = WINDOW; end <= text.length; end++) {
      const forms = this.byEnding.get(endingAt(text, end));
      if (forms === undefined) continue;
      for (const form of forms) if (text.endsWith(form, end)) ranges.push([end - form.length, end]);
    }
    for (const form of this.short) {
      for (let at = text.indexOf(form); at !== -1; at = text.indexOf(form, at + 1)) ranges.push([at, at + form.length]);
    }
    return ranges.sort((a, b) => a[0] - b[0]);
  }

  maskHeader(name: string, value: string): string {
    if (!isSecretHeader(name) || value === '') return this.mask(value);
    const scheme = /authorization/i.test(name) ? /^(?:Bearer|Basic|Digest|Token) /i.exec(value)?.[0] : '';
    return (scheme ?? '') + MASK;
  }

  /** A line of the user's file may hold a credential that no request has carried yet. */
  maskSource(line: string): string {
    const hidden = line.replace(SECRET_IN_SOURCE, (whole, name: string, value: string) =>
      /\{\{|<</.test(value) ? whole : name + MASK,
    );
    return this.mask(hidden);
  }
}

function endingAt(text: string, end: number): number {
  let hash = 0;
  for (let index = end - WINDOW; index < end; index++) hash = ((hash << 7) ^ text.charCodeAt(index)) & 0xfffffff;
  return hash;
}

function credentialsIn(name: string, value: string): string[] {
  if (name.endsWith('cookie')) {
    const pairs = name === 'cookie' ? value.split(';') : value.split(';', 1);
    return pairs.flatMap((pair) => {
      const content = pair.slice(pair.indexOf('=') + 1).trim();
      if (content === '') return [];
      return content.length < MIN_LEARNED_LENGTH ? pair.trim() : [content, percentDecoded(content)];
    });
  }
  const [, scheme = '', credential = value] = /^(\w+) +(\S.*)$/.exec(name.endsWith('authorization') ? value : '') ?? [];
  if (credential.length < MIN_LEARNED_LENGTH) return [value];
  if (scheme.toLowerCase() !== 'basic') return [credential];
  const login = Buffer.from(credential, 'base64').toString();
  return [credential, login, login.slice(login.indexOf(':') + 1)];
}

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The forms in which apps and libraries commonly write a text back. */
function spellingsOf(secret: string): Set<string> {
  const bytes = Buffer.from(secret);
  const forms = [secret, ...base64Forms(bytes)];
  if (/^[\w.-]*$/.test(secret)) return new Set(forms);

  const escapeJson = (text: string) => JSON.stringify(text).slice(1, -1);
  const unicode = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const json = escapeJson(secret);
  const jsonForms = [
    json,
    json.replace(/[\u0080-\uffff]/g, unicode),
    json.replace(/[<>&]/g, unicode),
    json.replaceAll('/', '\\/'),
  ];
  const text = bytes.toString();
  const component = encodeURIComponent(text);
  const strict = component.replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
  const percentForms = [component, strict, encodeURI(text), new URLSearchParams({ '': text }).toString().slice(1)];
  return new Set([
    ...forms,
    ...jsonForms.flatMap((form) => [form, escapeJson(form)]),
    ...percentForms.flatMap((form) => [
      form,
      form.replaceAll('%20', '+'),
      form.replace(/%../g, (hex) => hex.toLowerCase()),
    ]),
    secret.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;'),
  ]);
}

/** The secret encoded alone, and the stretch that it leaves in a longer text at each of the three alignments. */
function base64Forms(bytes: Buffer): string[] {
  const forms = [bytes.toString('base64')];
  for (const offset of bytes.length < MIN_LEARNED_LENGTH ? [] : [0, 1, 2]) {
    const encoded = Buffer.concat([Buffer.alloc(offset), bytes]).toString('base64');
    forms.push(encoded.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3)));
  }
  return forms.flatMap((form) => [form, form.replaceAll('+', '-').replaceAll('/', '_'), encodeURIComponent(form)]);
}
