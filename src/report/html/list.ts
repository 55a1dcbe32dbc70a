import { formatNumber } from '../../system/words.ts';
import { html, type Markup } from './markup.ts';
import type { Verdict } from './verdict.ts';

export interface Item {
  id: string;
  verdict: Verdict;
  /** What the text filter looks in. */
  search: string;
  markup: Markup;
}

/**
 * A list that the browser filters and pages. Its first page is ordinary markup, which can be read without scripts.
 * The other items wait in inert script elements, which the browser does not parse; no text can end one early,
 * because `<` is always escaped.
 */
export function pagedList(title: string, length: number, pageSize: number, elements: Markup): Markup {
  return html`
    <section class="${title.toLowerCase()}" data-page-size="${pageSize}">
      <h2>${title} <span class="count" role="status">${formatNumber(length)}</span></h2>
      <ul class="items">${elements}</ul>
      <p class="empty" hidden>No ${title.toLowerCase()} match the filter.</p>
      <button type="button" class="next-page" hidden></button>
      ${length > pageSize && html`<noscript><p class="empty">Without scripts, only the first ${pageSize} are shown.</p></noscript>`}
    </section>`;
}

export function* listElements(items: Iterable<Item>, pageSize: number): Iterable<string> {
  let index = 0;
  for (const { id, verdict, search, markup } of items) {
    const attributes = html`id="${id}" data-verdict="${verdict}" data-search="${search}"`;
    const isShown = index++ < pageSize;
    yield (
      isShown ? html`<li ${attributes}>${markup}</li>` : html`<script type="text/html" ${attributes}>${markup}</script>`
    ).text;
  }
}

export function filterBar(counts: [Verdict, number][]): Markup {
  const total = counts.reduce((sum, [, suites]) => sum + suites, 0);
  return html`
    <search class="filters">
      <input type="search" aria-label="Filter by text" placeholder="Filter by name, URL, file or error" spellcheck="false">
      <div class="choices" role="radiogroup" aria-label="Filter by verdict">
        ${choice('all', total)}${counts.map(([verdict, suites]) => choice(verdict, suites))}
      </div>
    </search>`;
}

function choice(value: Verdict | 'all', suites: number): Markup {
  return html`
    <label class="${value}">
      <input type="radio" name="verdict" value="${value}" autocomplete="off"${value === 'all' && ' checked'}>
      ${value} <span class="count">${formatNumber(suites)}</span>
    </label>`;
}
