import { asText, stringifyJson } from '../../json/text.ts';
import { type Json, type JsonObject, mapValues } from '../../json/value.ts';
import { exchange } from '../../report/html/exchange.ts';
import { type Content, html, type Markup } from '../../report/html/markup.ts';
import type { Page } from '../../report/html/shell.ts';
import exchangeStyles from '../../report/html/styles/exchange.css' with { type: 'text' };
import { OPTIONAL_KEYS } from '../../suite/document.ts';
import { listOf, numberOf, objectOf, textOf } from '../../suite/fields.ts';
import { placeholdersIn } from '../../suite/template.ts';
import { Secrets } from '../../system/secrets.ts';
import { count } from '../../system/words.ts';
import type { Branch, HistoryEvent, StoredSuite } from '../model.ts';
import { dataTable, facts, time } from './parts.ts';
import styles from './registry.css' with { type: 'text' };

const STEP_OPTIONS = [
  'skip',
  'when',
  'delay',
  'auth',
  'body_file',
  'events',
  'idempotent',
  'timeout',
  'follow_redirects',
  'retry',
  'noise',
];

/** A stored suite for a person to read, with its history. */
export function suitePage(suite: StoredSuite, branch: Branch, events: HistoryEvent[]): Page {
  const variables = Object.entries(suite.variables).map(([name, value]) => [code(name), code(value)]);
  const options = OPTIONAL_KEYS.flatMap((key) => (key in suite ? [[key, code(suite[key])]] : []));
  const history = events.map((event) => [
    time(event.at),
    event.action.replace('suite_', ''),
    event.branch_name,
    event.detail,
  ]);
  return {
    title: suite.name,
    styles: [exchangeStyles, styles],
    scripts: [],
    body: html`
      <section class="panel">
        <h1>${suite.name} ${suite.labels.map((label) => html`<span class="chip">${label}</span>`)}</h1>
        ${suite.description && html`<p>${suite.description}</p>`}
        ${facts({
          Branch: branch.name,
          Recording: suite.linked ? 'linked' : 'none',
          Updated: time(suite.updated_at),
          Suite: code(suite.suite_id),
        })}
      </section>
      ${variables.length > 0 && html`<h2>Variables</h2>${dataTable(['Name', 'Value'], variables)}`}
      ${options.length > 0 && html`<h2>How it runs</h2>${dataTable(['Key', 'Value'], options)}`}
      <h2>${count(suite.steps.length, 'step')}</h2>
      <ol>${suite.steps.map(stepCard)}</ol>
      <h2>History</h2>
      ${dataTable(['When', 'What', 'Branch', 'Detail'], history)}`,
  };
}

const code = (value: Json | undefined) => html`<code>${asText(value ?? '')}</code>`;

function stepCard(step: JsonObject, index: number): Markup {
  const sample = objectOf(step.response);
  const query = Object.entries(objectOf(step.query)).map(([name, value]) => `${name}=${asText(value)}`);
  const url = [textOf(step.url) ?? '', ...(query.length > 0 ? [query.join('&')] : [])].join('?');
  const body = textOf(step.body ?? step.form ?? step.multipart) ?? '';
  const request = { method: textOf(step.method) ?? '', url, headers: headers(step.headers), body };
  const response = {
    status: numberOf(sample.status) ?? 200,
    headers: headers(sample.headers),
    body: textOf(sample.body) ?? '',
  };
  const rows: Content[][] = [
    ...listOf(step.assert)
      .map(objectOf)
      .map(({ type, key, not, expected, expected_string }) => [
        `${not ? 'not ' : ''}${textOf(type)}`,
        code(key),
        code(expected === undefined ? expected_string : stringifyJson(expected)),
      ]),
    ...Object.entries(objectOf(step.extract)).map(([name, source]) => ['extract', code(source), code(`{{${name}}}`)]),
    ...STEP_OPTIONS.flatMap((option) => (option in step ? [[option, '', code(step[option])]] : [])),
  ];
  return html`
    <li class="panel">
      <h3><span class="number">${index + 1}</span> ${textOf(step.name)} <code class="id">${textOf(step.id)}</code></h3>
      ${textOf(step.description) && html`<p>${textOf(step.description)}</p>`}
      ${exchange(request, response)}
      ${dataTable(['Check', 'At', 'Value'], rows)}
    </li>`;
}

function headers(fields: Json | undefined): Record<string, string> {
  const secrets = new Secrets();
  return mapValues(objectOf(fields), (value, name) =>
    placeholdersIn(value).length > 0 ? asText(value) : secrets.maskHeader(name, asText(value)),
  );
}
