import type { Json, JsonObject } from '../../../json/value.ts';
import { objectOf } from '../../../suite/fields.ts';
import { isSecretHeader } from '../../../system/secrets.ts';
import { MISS, type ReplayLink } from '../protocol.ts';
import { requests, reset, wantsClose } from './connection.ts';
import { methodOf, toRequest } from './request.ts';
import { encodeResponse } from './response.ts';

const MISSED = { status: 502, headers: { 'content-type': 'application/json' }, body: JSON.stringify({ error: MISS }) };
/** Each one doubles the number of requests that are tried. */
const MAX_CREDENTIALS = 5;

export async function replay(link: ReplayLink): Promise<void> {
  for await (const [head, body] of requests(link)) {
    const response = answerTo(await toRequest(head, body, link), link);
    const { status, closes, resets } = objectOf(response);
    if (resets) return reset(link.app);
    if (status !== undefined || !closes)
      await link.app.write(encodeResponse(methodOf(head), response, wantsClose(head)));
    if (closes || wantsClose(head)) return;
  }
}

/** A request needs the recorded credentials, but may have more: a jar holds the cookies of whatever ran before. */
function answerTo(request: JsonObject, link: ReplayLink): Json {
  for (const headers of withFewerCredentials(objectOf(request.headers))) {
    const response = link.tryAnswer({ ...request, headers });
    if (response !== undefined) return response;
  }
  return link.answer(request) ?? MISSED;
}

/** The headers with every choice of their credentials, the fullest first. */
function withFewerCredentials(headers: JsonObject): JsonObject[] {
  let choices = [Object.entries(headers)];
  for (const credential of Object.keys(headers).filter(isSecretHeader).slice(0, MAX_CREDENTIALS))
    choices = choices.flatMap((choice) => [choice, choice.filter(([name]) => name !== credential)]);
  return choices.sort((a, b) => b.length - a.length).map((choice) => Object.fromEntries(choice));
}
