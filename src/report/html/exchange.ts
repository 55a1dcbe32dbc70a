import { count } from '../../system/words.ts';
import type { RequestReport, ResponseReport } from '../model.ts';
import { type Content, html, type Markup } from './markup.ts';
import { prettyJson } from './pretty-json.ts';

/** A request and its response, side by side. */
export function exchange(request: RequestReport, response: ResponseReport | undefined): Markup {
  return html`
    <div class="exchange">
      ${message('Request', html`<b>${request.method}</b> ${request.url}`, request)}
      ${message('Response', response ? html`<b>${response.status}</b>` : 'None came', response)}
    </div>`;
}

function message(title: string, firstLine: Content, content: RequestReport | ResponseReport | undefined): Markup {
  return html`
    <div class="message">
      <p class="message-head"><span class="label">${title}</span><code>${firstLine}</code></p>
      ${content && [headers(content.headers), body(content.body)]}
    </div>`;
}

function headers(fields: Record<string, string>): Content {
  const rows = Object.entries(fields).map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`);
  return (
    rows.length > 0 &&
    html`<details class="headers"><summary>${count(rows.length, 'header')}</summary><dl>${rows}</dl></details>`
  );
}

function body(text: string): Markup {
  if (text === '') return html`<p class="no-body">No body</p>`;
  const json = prettyJson(text);
  // The inner element keeps a leading line break, which the parser would drop after <pre>.
  return html`<pre tabindex="0"><code class="${json ? 'json' : 'text'}">${json ?? text}</code></pre>`;
}
