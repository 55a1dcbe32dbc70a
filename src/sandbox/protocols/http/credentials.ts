import { isScalar, type Json } from '../../../json/value.ts';
import type { Header } from '../../../runner/http/message.ts';
import { credentialFieldsIn } from '../../../system/credential-fields.ts';
import { isPasswordHash } from '../../../system/credential-shapes.ts';
import { percentDecoded } from '../../../system/escapes.ts';
import { credentialsIn, isSecretField, isSecretHeader, MASK } from '../../../system/secrets.ts';

export type Tell = (secret: string) => void;

/** They prove who asks, or when, and say nothing of what is asked. */
const SIGNING =
  /^(?:sig|signature|x-amz-(?:signature|credential|date|security-token)|x-goog-(?:signature|credential|date)|oauth_(?:signature|nonce|timestamp|token|consumer_key)|awsaccesskeyid|appid|apitoken)$/i;
/** These name data as often as a credential, so only a long value is taken for one. */
const DOUBTFUL = /^(?:key|token|auth)$/i;
/** The endings of header names that stand for a credential, or for a signature that is made with one. */
const NAMES_A_PROOF =
  /(?:token|secret|credentials?|signature|hmac|assertion|(?:^|[-_])(?:sig|sign|auth|authentication|pass|otp|dpop))(?:[-_](?:sha)?\d+|[-_]v\d)?$/;
/** Headers with these words name data as often as a credential. */
const MAY_NAME_A_KEY = /key|secret|token|session|licen[cs]e|(?:^|[-_])auth(?:$|[-_])/;
/** A key or a token of these kinds says what is asked for, so it has to match. */
const NAMES_DATA =
  /(?:^|[-_])(?:(?:idempotency|deduplication|partition|cache|object|surrogate|tenant)[-_]?key|(?:idempotency|page|continuation|next|sync|lock)[-_]?token)$/;
/** A short value under a doubtful name is taken for a key only if it is one run of both letters and digits. */
const SHORT_KEY = /^(?=.*\d)(?=.*[a-z])[a-z\d]{8,}$/i;
const JWT = /^eyJ[\w-]+\.[\w-]+\.[\w-]*$/;
const LONG = 16;
const MAX_KEY = 512;
/** One unbroken run of letters and digits, as API keys have and as paths, file names and UUIDs do not. */
const GENERATED = /^(?=[\w-]*$).*?(?=[a-z]*\d)(?=\d*[a-z])[a-z\d]{16}|^AIza[\w-]{35}$/i;
/** What a program writes where it has no value. */
const LOST = /^(?:undefined|null|None|nil)?$/;
/** Only a known word is stored: any other may be a part of the secret. */
const SCHEMES = (
  'Basic Bearer Digest Token OAuth DPoP Negotiate NTLM ApiKey Api-Key Key Bot JWT Hawk Signature SharedKey ' +
  'AWS AWS4-HMAC-SHA256'
).split(' ');
/** Whether these are sent depends on the machine's proxy and on its kind of AWS key, not on the app's code. */
const OF_THE_MACHINE = /^(?:proxy-authorization|x-amz-security-token)$/i;

/** That each credential was sent, and in which scheme, so that replay notices one that no longer is. */
export function maskedCredentials(headers: readonly Header[]): Header[] {
  const masked = new Map<string, string>();
  for (const [name, value] of headers) {
    if (!isSecretHeader(name) || OF_THE_MACHINE.test(name)) continue;
    const { scheme, credential } = splitScheme(value);
    const parts = scheme === 'Basic' ? Buffer.from(credential, 'base64').toString().split(':') : [credential];
    if (!parts.every((part) => LOST.test(part))) masked.set(name.toLowerCase(), scheme ? `${scheme} ${MASK}` : MASK);
  }
  return [...masked];
}

function splitScheme(value: string): { scheme: string | undefined; credential: string } {
  const [word = ''] = value.toLowerCase().split(' ', 1);
  const scheme = SCHEMES.find((known) => known.toLowerCase() === word);
  return { scheme, credential: scheme ? value.slice(scheme.length).trim() : value };
}

/**
 * For a header that is not one of the well-known credentials: `***` if its name or its value gives it away as one all
 * the same, as `X-Gitlab-Token` and `X-Hub-Signature-256` do; otherwise undefined.
 */
export function maskedIfSecret(name: string, value: string, tell: Tell): string | undefined {
  const { scheme, credential } = splitScheme(value);
  if (LOST.test(credential)) return undefined;
  if (scheme === 'Bearer' || (scheme === 'Basic' && Buffer.from(credential, 'base64').includes(':'))) {
    for (const secret of credentialsIn('authorization', value)) tell(secret);
    return `${scheme} ${MASK}`;
  }
  if (NAMES_DATA.test(name)) return undefined;
  const isDoubtful = MAY_NAME_A_KEY.test(name) && (value.length >= LONG || SHORT_KEY.test(value));
  const isSecret = NAMES_A_PROOF.test(name) || JWT.test(value) || (isDoubtful && looksGenerated(value));
  if (isSecret || isDoubtful) tell(value);
  return isSecret ? MASK : undefined;
}

function looksGenerated(value: string): boolean {
  return value.length <= MAX_KEY && GENERATED.test(value);
}

export function tellHeaders(headers: readonly Header[], tell: Tell): void {
  for (const [name, value] of headers)
    if (isSecretHeader(name)) for (const secret of credentialsIn(name.toLowerCase(), value)) tell(secret);
}

export function tellFields(value: Json | undefined, tell: Tell, name = ''): void {
  if (value === undefined) return;
  if (Array.isArray(value)) for (const item of value) tellFields(item, tell, name);
  else if (!isScalar(value)) for (const [key, item] of Object.entries(value)) tellFields(item, tell, key);
  else if (typeof value === 'string' && isCredential(name, value)) tell(value);
}

/** The same for JSON that cannot be parsed, because it is cut short or is one event of a stream. */
export function tellFieldsInText(text: string, tell: Tell): void {
  for (const [, name = '', value = ''] of text.matchAll(/"([\w-]{1,64})"\s*:\s*"([^"]*)/g))
    tellFields(value.replaceAll('\\/', '/'), tell, name);
}

/** A call that misses is in no recording, where its XML would be searched, and its report must show no password either. */
export function tellXml(body: string, tell: Tell): void {
  if (!/^\s*</.test(body)) return;
  for (const { name, value, isCertain } of credentialFieldsIn(body))
    if (isCertain && !/\s/.test(value) && !isPasswordHash(name, value)) tell(value);
}

function isCredential(name: string, value: string): boolean {
  if (DOUBTFUL.test(name)) return value.length >= LONG;
  return isSecretField(name) || /^(?:id_?token|client_assertion)$/i.test(name);
}

/** A URL without its login. */
export function withoutLogin(url: string, tell: Tell): string {
  return url.replace(/^(\w+:\/\/)([^/?]*)@/, (_whole, scheme: string, login: string) => {
    tell(percentDecoded(login.slice(login.indexOf(':') + 1)));
    return scheme;
  });
}

/** A request's target without the credentials in its query, so that it matches with any other key. */
export function withoutKeys(target: string, tell: Tell): string {
  return target.replace(/(?<=[?&])([^=&]+)=([^&]*)/g, (whole, name: string, encoded: string) => {
    const value = percentDecoded(encoded);
    const isKey = DOUBTFUL.test(name) ? looksGenerated(value) : SIGNING.test(name) || isSecretField(name);
    if (!isKey || LOST.test(value)) {
      tellFields(value, tell, name);
      return whole;
    }
    if (!/date|timestamp/i.test(name)) tell(value);
    return `${name}=${MASK}`;
  });
}
