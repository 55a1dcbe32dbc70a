import { existsSync } from 'node:fs';
import { parseJson } from '../../json/text.ts';
import { isScalar, type Json } from '../../json/value.ts';
import type { HttpResponse } from '../../runner/http/message.ts';
import { isSecretField, percentDecoded, type Secrets } from '../../system/secrets.ts';
import { claimsIn } from '../noise/claims.ts';
import type { Recording } from './model.ts';
import { mapTexts } from './texts.ts';

const SECRET_VARIABLE =
  /(?:^|_)(?:KEY|KEY_BASE|TOKEN|SECRET|PASSWORD|PASSWD|PASS|CREDENTIALS?)$|APIKEY$|^PGPASSWORD$|_PWD$/i;
const MIN_LENGTH = 8;
const REDACTED = '__redacted_';
const UUID_PLACEHOLDER = '00000000-0000-4000-8000-';
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** Keeps credentials out of recordings. */
export class Credentials {
  /** Those that a replay can know again, by name: `--secret`, and the app's environment. */
  private readonly named = new Map<string, string>();
  /** What the placeholders of the recording that was last hidden stand for. */
  private hidden = new Map<string, string>();

  constructor(
    private readonly secrets: Secrets,
    variables: ReadonlyMap<string, Json>,
    env: NodeJS.ProcessEnv,
    /** A value that the suites spell out is test data, even where it is a password too. */
    private readonly isWrittenOut: (value: string) => boolean,
  ) {
    for (const [name, value] of variables) {
      if (typeof value !== 'string' || !secrets.has(value)) continue;
      this.named.set(name, value);
      if (value.length >= MIN_LENGTH) this.secrets.add(value);
    }
    for (const [name, value = ''] of Object.entries(env)) {
      const password = /^[\w+:]+:\/\/[^/@:]*:([^/@]+)@/.exec(value)?.[1];
      const secret = password === undefined ? SECRET_VARIABLE.test(name) && value : percentDecoded(password);
      if (secret && !isPath(secret) && this.add(secret)) this.named.set(`env_${name}`, secret);
    }
  }

  /** Takes note of a credential that was only found, unless it is a word such as "postgres", which is in every answer. */
  readonly add = (value: string): boolean => {
    const isSecret = value.length >= MIN_LENGTH && !/^[a-z_]{1,15}$/i.test(value) && !this.isWrittenOut(value);
    if (isSecret) this.secrets.add(value);
    return isSecret;
  };

  /** Takes note of the keys and tokens that the app hands out, which no later step need use. */
  addIssued(response: HttpResponse | undefined): void {
    const visit = (value: Json, name: string): void => {
      if (Array.isArray(value)) for (const item of value) visit(item, name);
      else if (!isScalar(value)) for (const [key, item] of Object.entries(value)) visit(item, key);
      else if (typeof value === 'string' && isIssued(name, value)) this.add(value);
    };
    if (response && !response.isBinary) visit(parseJson(response.text) ?? null, '');
  }

  /** Each credential becomes a placeholder of its own, so that values that were equal still are. */
  hide(recording: Recording): Recording {
    const placeholders = this.namedPlaceholders();
    const tag = recording.structure_hash.slice(0, 4);
    let count = 0;
    const placeholderOf = (secret: string) => {
      // A column of UUIDs takes nothing else.
      const made = () =>
        UUID.test(secret)
          ? `${UUID_PLACEHOLDER}${tag}${String(++count).padStart(8, '0')}`
          : `${REDACTED}${tag}_${++count}__`;
      // An app may read a JWT's claims, and without its signature it is no credential.
      const claims = /^eyJ[\w-]+\.eyJ[\w-]+\./.exec(secret)?.[0] ?? '';
      if (!placeholders.has(secret)) placeholders.set(secret, claims + made());
      return placeholders.get(secret) ?? '';
    };
    const hidden = mapTexts(recording, (text) => this.secrets.replace(text, placeholderOf));
    this.hidden = new Map([...placeholders].map(([secret, placeholder]) => [placeholder, secret]));
    return hidden;
  }

  /** The way back from `hide`. The second gate learns a token's family from it, and stores nothing else of it. */
  readonly reveal = (text: string): string => {
    if (!text.includes(REDACTED) && !text.includes(UUID_PLACEHOLDER)) return text;
    return [...this.hidden].reduce((rest, [placeholder, secret]) => rest.replaceAll(placeholder, () => secret), text);
  };

  /** Puts this run's values in the place of the named ones. */
  restore(recording: Recording): Recording {
    if (this.named.size === 0) return recording;
    const named = [...this.named];
    return mapTexts(recording, (text) => {
      if (!text.includes(REDACTED)) return text;
      return named.reduce((rest, [name, value]) => rest.replaceAll(namedPlaceholder(name), () => value), text);
    });
  }

  /** The way back from `restore`, for what was learned while the values were in place. */
  hideNamed(recording: Recording): Recording {
    const placeholders = this.namedPlaceholders();
    return mapTexts(recording, (text) => this.secrets.replace(text, (secret) => placeholders.get(secret) ?? secret));
  }

  /** By value. Of two names for one value, the first counts. */
  private namedPlaceholders(): Map<string, string> {
    return new Map([...this.named].reverse().map(([name, value]) => [value, namedPlaceholder(name)]));
  }
}

/** A variable such as `TLS_KEY` may name a file. But one base64 key in 64 begins with a slash too. */
function isPath(value: string): boolean {
  const isBase64 = /^[\w+/]{16,}={0,2}$/.test(value) && /[A-Z]/.test(value);
  return value.startsWith('/') && (!isBase64 || existsSync(value));
}

/** A `token` is as often a page's cursor, and a `password` a hash that the app must be able to check in replay. */
function isIssued(name: string, value: string): boolean {
  if (/^eyJ[\w.-]+$/.test(value) && claimsIn(value)) return true;
  return (
    isSecretField(name) && !/^(?:token|auth)$|(?:pass(?:word|wd|phrase)|pwd)$/i.test(name) && /^\S{16,}$/.test(value)
  );
}

function namedPlaceholder(name: string): string {
  return `${REDACTED}${name}__`;
}
