import { credentialFieldsIn } from '../system/credential-fields.ts';
import { isDistinctive, markedKeysIn, signedTokensIn } from '../system/credential-shapes.ts';
import type { Secrets } from '../system/secrets.ts';
import type { HttpResponse } from './http/message.ts';

/** Most answers hold none of these, and then cost one search. */
const MAY_HOLD_ONE = /token|secret|key|passw|passphrase|pwd|auth|jwt|credential|session|eyJ|A[KS]IA|k_live|k_test/i;

/** Keeps the tokens and keys that an answer hands out from being shown, whether or not a later step sends them. */
export function maskIssued(response: HttpResponse, secrets: Secrets): void {
  for (const text of [response.text, response.header('location') ?? '']) {
    if (!MAY_HOLD_ONE.test(text)) continue;
    // An error such as {"password": "is too short"} is named after its field, and must stay readable.
    const named = credentialFieldsIn(text)
      .map(({ value }) => value)
      .filter((value) => !/\s/.test(value) || value.startsWith('-----BEGIN'));
    for (const value of [...named, ...signedTokensIn(text), ...markedKeysIn(text)])
      if (isDistinctive(value)) secrets.maskOnly(value);
  }
}
