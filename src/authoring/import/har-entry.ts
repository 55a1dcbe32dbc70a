import { jsonIn } from '../../json/text.ts';
import type { Json, JsonObject } from '../../json/value.ts';
import { type Header, withoutHeaders } from '../../runner/http/message.ts';
import { listOf, numberOf, objectOf, textOf } from '../../suite/fields.ts';
import { methodOf, NO_METHOD, type SeenRequest } from './request.ts';

/** One call of a HAR. */
export interface Entry {
  request: SeenRequest;
  hasFile: boolean;
  status: number;
  /** The answer's media type. */
  type: string;
  answerHeaders: Header[];
  answer: Json | undefined;
}

/** The entry, or the reason why it can be no step. */
export function readEntry({ request, response }: JsonObject): Entry | string {
  const [asked, answered] = [objectOf(request), objectOf(response)];
  const url = textOf(asked.url) ?? '';
  if (!/^https?:/i.test(url) || !URL.canParse(url)) return 'it has no http(s) URL';
  const method = methodOf(textOf(asked.method));
  if (method === undefined) return NO_METHOD;

  const posted = objectOf(asked.postData);
  const type = textOf(posted.mimeType);
  const written = pairsIn(asked.headers);
  const headers: Header[] = type ? [...withoutHeaders(written, ['content-type']), ['Content-Type', type]] : written;
  const params = listOf(posted.params);
  const fields = pairsIn(params.filter((part) => !objectOf(part).fileName));
  const multipart = type?.startsWith('multipart/') && params.length > 0 ? Object.fromEntries(fields) : undefined;
  const body = textOf(posted.text) ?? new URLSearchParams(Object.fromEntries(fields)).toString();

  const content = objectOf(answered.content);
  const bytes = Buffer.from(textOf(content.text) ?? '', content.encoding === 'base64' ? 'base64' : 'utf8');
  return {
    request: { method, url: new URL(url), headers, body, multipart },
    hasFile: fields.length < params.length,
    // The runner has no cache, so it gets the whole answer.
    status: answered.status === 304 ? 200 : (numberOf(answered.status) ?? 0),
    type: textOf(content.mimeType) ?? '',
    answerHeaders: pairsIn(answered.headers),
    answer: jsonIn(bytes.toString()),
  };
}

function pairsIn(list: Json | undefined): Header[] {
  return listOf(list)
    .map(objectOf)
    .map(({ name, value }) => [textOf(name) ?? '', textOf(value) ?? '']);
}
