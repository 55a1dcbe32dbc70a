import { asText } from '../../../json/text.ts';
import type { Json, JsonObject } from '../../../json/value.ts';
import { objectOf, textOf } from '../../../suite/fields.ts';
import { percentDecoded } from '../../../system/escapes.ts';
import type { SecretVariables } from '../credentials.ts';
import { mainOrigin } from '../request.ts';
import { basic } from './auth.ts';

/** A variable or two in the place of the host and the port, or an origin that is written out. */
const START = /^(?:https?:\/\/)?\{\{\w+\}\}(?::\{\{\w+\}\})?|^[^/]*\/\/[^/]*/;
/** The scheme, the login, the host, and the rest. */
const PARTS = /^(https?:\/\/)?(?:([^/?]*)@)?([^/?]*)(.*)$/s;

/** Takes the main origin off the steps' URLs, and returns it. `values` are those of the collection's variables. */
export function makeRelative(steps: JsonObject[], values: ReadonlyMap<string, Json>, secrets: SecretVariables): string {
  const expand = (text: string) =>
    text.replace(/\{\{(\w+)\}\}/g, (whole, name: string) => textOf(values.get(name)) ?? whole);
  const extracted = new Set(steps.flatMap(({ extract }) => Object.keys(objectOf(extract))));
  const urls = steps.flatMap((step) => {
    const url = asText(step.url ?? '');
    if (extracted.has(/^\{\{(\w+)\}\}/.exec(url)?.[1] ?? '')) return [];
    const [, scheme, login, host = '', rest = ''] = PARTS.exec(url.replace(START, expand)) ?? [];
    // Only now does a login show that came with a variable.
    if (login && !step.auth)
      step.headers = { Authorization: basic(percentDecoded(login), secrets), ...objectOf(step.headers) };
    const origin = (scheme ?? (host.startsWith('{{') ? '' : 'http://')) + host;
    return { step, origin, rest: rest.replace(/^\/\//, '/') };
  });
  const main = mainOrigin(urls.map(({ origin }) => origin));
  for (const { step, origin, rest } of urls) step.url = origin === main ? rest || '/' : origin + rest;
  return main.includes('{{') ? '' : main;
}
