import { isScalar, type Json } from '../../../json/value.ts';
import type { Header } from '../../../runner/http/message.ts';
import { percentDecoded } from '../../../system/escapes.ts';
import { credentialsIn, isSecretField, isSecretHeader, MASK } from '../../../system/secrets.ts';

type Tell = (secret: string) => void;

/** They prove who asks, or when, and say nothing of what is asked. */
const SIGNING =
  /^(?:sig|signature|x-amz-(?:signature|credential|date|security-token)|x-goog-(?:signature|credential|date)|oauth_(?:signature|nonce|timestamp|token|consumer_key)|awsaccesskeyid|appid|apitoken)$/i;
/** These name data as often as a credential, so only a long value is taken for one. */
const DOUBTFUL = /^(?:key|token|auth)$/i;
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
    const [word = ''] = value.toLowerCase().split(' ', 1);
    const scheme = SCHEMES.find((known) => known.toLowerCase() === word);
    const credential = scheme ? value.slice(scheme.length).trim() : value;
    const parts = scheme === 'Basic' ? Buffer.from(credential, 'base64').toString().split(':') : [credential];
    if (!parts.every((part) => LOST.test(part))) masked.set(name.toLowerCase(), scheme ? `${scheme} ${MASK}` : MASK);
  }
  return [...masked];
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
    const isKey = DOUBTFUL.test(name)
      ? value.length <= MAX_KEY && GENERATED.test(value)
      : SIGNING.test(name) || isSecretField(name);
    if (!isKey || LOST.test(value)) {
      tellFields(value, tell, name);
      return whole;
    }
    if (!/date|timestamp/i.test(name)) tell(value);
    return `${name}=${MASK}`;
  });
}
