import { type Content, html, type Markup } from '../../report/html/markup.ts';

export function time(iso: string): Markup {
  return html`<time datetime="${iso}">${iso}</time>`;
}

export function facts(values: Record<string, Content>): Markup {
  const items = Object.entries(values).map(
    ([name, value]) => html`<div><dt class="label">${name}</dt><dd>${value}</dd></div>`,
  );
  return html`<dl class="facts">${items}</dl>`;
}

export function dataTable(head: string[], rows: Content[][]): Markup {
  return html`
    <table>
      <thead><tr>${head.map((title) => html`<th class="label">${title}</th>`)}</tr></thead>
      <tbody>${rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</tbody>
    </table>`;
}
