import { oneOrMany } from '../../suite/fields.ts';
import type { Step } from '../../suite/model.ts';
import { inField, SuiteFault } from '../faults.ts';
import { type Header, type HttpRequest, headerProblem, headerValue, withoutHeaders } from '../http/message.ts';
import { renderText, renderValue, textOfValue } from '../render.ts';
import type { Values } from '../scope.ts';
import { renderContent } from './body.ts';
import { type BaseUrl, renderFields, renderUrl } from './url.ts';

export interface Target {
  baseUrl: BaseUrl;
  /** From `-H`: sent to the base URL's origin only. */
  headers: readonly Header[];
}

/** These describe the connection or the bytes on it, so a copied value would be wrong. */
const COMPUTED_HEADERS = ['content-length', 'transfer-encoding', 'keep-alive', 'expect', 'upgrade'];

const FEED_TYPES = 'text/event-stream, application/x-ndjson, */*';

/** From what was authored to what is sent. */
export function buildRequest(step: Step, target: Target, values: Values): HttpRequest {
  const query = inField(['query'], () => renderFields(step.query, values));
  const url = inField(['url'], () => renderUrl(step.url, query, target.baseUrl, values));

  // A step's own header wins, and one set to null only takes the shared one away.
  const ownNames = Object.keys(step.headers).map((name) => name.toLowerCase());
  const shared = url.startsWith(`${target.baseUrl.origin}/`) ? withoutHeaders(target.headers, ownNames) : [];
  const headers = withoutHeaders([...shared, ...renderHeaders(step, values)], COMPUTED_HEADERS);

  if (step.events && headerValue(headers, 'accept') === undefined) headers.push(['Accept', FEED_TYPES]);

  const field = step.multipart ? 'multipart' : step.form ? 'form' : step.bodyFile ? 'body_file' : 'body';
  const content = inField([field], () => renderContent(step, headerValue(headers, 'content-type'), values));
  if (content === undefined) return { method: step.method, url, headers };
  const typed: Header[] = [...withoutHeaders(headers, ['content-type']), ['Content-Type', content.contentType]];
  return { method: step.method, url, headers: typed, body: content.body, parts: content.parts, file: content.file };
}

function renderHeaders(step: Step, values: Values): Header[] {
  return Object.entries(step.headers).flatMap(([written, templates]) =>
    inField(['headers', written], () =>
      oneOrMany(templates ?? []).map((template): Header => {
        const header: Header = [renderText(written, values), textOfValue(renderValue(template, values))];
        const problem = headerProblem(header);
        if (problem) throw new SuiteFault(problem);
        return header;
      }),
    ),
  );
}
