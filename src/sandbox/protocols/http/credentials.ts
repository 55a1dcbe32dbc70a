import { isScalar, type Json } from '../../../json/value.ts';
import type { Header } from '../../../runner/http/message.ts';
import { credentialsIn, isSecretField, isSecretHeader, MASK, percentDecoded } from '../../../system/secrets.ts';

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

export function tellHeaders(headers: readonly Header[], tell: Tell): void {
  for (const [name, value] of headers)
    if (isSecretHeader(name)) for (const secret of credentialsIn(name.toLowerCase(), value)) tell(secret);
}

export function tellFields(value: Json | undefined, tell: Tell, name = ''): void {
  if (value === undefined) return;
  if (Array.isArray(value)) for (const item of value) tellFields(item, tell, name);
  else if (!isScalar(value)) for (const [key, item] of Object.entries(value)) tellFields(item, tell, key);
  else if (
    typeof value === 'string' &&
    (DOUBTFUL.test(name) ? value.length >= LONG : isSecretField(name) || /^(?:id_?token|client_assertion)$/i.test(name))
  )
    tell(value);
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
    if (!isKey) {
      tellFields(value, tell, name);
      return whole;
    }
    if (!/date|timestamp/i.test(name)) tell(value);
    return `${name}=${MASK}`;
  });
}
