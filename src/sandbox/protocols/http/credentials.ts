import { isScalar, type Json } from '../../../json/value.ts';
import type { Header } from '../../../runner/http/message.ts';
import { credentialsIn, isSecretField, isSecretHeader, MASK, percentDecoded } from '../../../system/secrets.ts';

type Tell = (secret: string) => void;

/** They prove who asks, or when, and say nothing of what is asked. */
const SIGNING =
  /^(?:sig|signature|x-amz-(?:signature|credential|date|security-token)|x-goog-(?:signature|credential|date)|oauth_(?:signature|nonce|timestamp|token|consumer_key)|appid|apitoken)$/i;
/** These name data as often as a credential, so only a long value is taken for one, and it still has to match. */
const DOUBTFUL = /^(?:key|token|auth)$/i;
const LONG = 16;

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
    (DOUBTFUL.test(name) ? value.length >= LONG : isSecretField(name) || /^id_token$/i.test(name))
  )
    tell(value);
}

/** A request's target without the credentials in its query, so that it matches with any other key. */
export function withoutKeys(target: string, tell: Tell): string {
  return target.replace(/(?<=[?&])([^=&]+)=([^&]*)/g, (whole, name: string, encoded: string) => {
    const value = percentDecoded(encoded);
    if (DOUBTFUL.test(name) || !(SIGNING.test(name) || isSecretField(name))) {
      tellFields(value, tell, name);
      return whole;
    }
    if (!/date|timestamp/i.test(name)) tell(value);
    return `${name}=${MASK}`;
  });
}
