import { describeLocation } from '../../suite/source.ts';
import { count } from '../../system/words.ts';
import type { FailedStep, FailureReport, StepReport } from '../model.ts';
import { firstDifference, outboundCalls, rating } from './calls.ts';
import { sideBySide } from './diff.ts';
import { exchange } from './exchange.ts';
import type { Item } from './list.ts';
import { type Content, html, type Markup } from './markup.ts';
import { badge, type Verdict } from './verdict.ts';

export interface Failure {
  /** The card's id in the page. */
  id: string;
  step: FailedStep;
  /** The same step in its suite's list. */
  row: StepReport | undefined;
  /** Its suite's verdict. */
  verdict: Verdict;
}

/** Characters of markup after which cards lose their values and bodies, so that the page still opens. */
const DETAIL_BUDGET = 30_000_000;

export function* failureItems(failures: Failure[]): Iterable<Item> {
  let size = 0;
  for (const failure of failures) {
    const { step } = failure;
    const markup = card(failure, size < DETAIL_BUDGET ? fullDetails(failure) : briefDetails(step));
    size += markup.text.length;
    const words = [
      step.suite_name,
      step.step_name,
      describeLocation(step),
      step.method,
      step.url,
      step.actual_status,
      step.error,
    ];
    yield { id: failure.id, verdict: failure.verdict, search: words.join(' '), markup };
  }
}

function card({ step, verdict }: Failure, details: Markup): Markup {
  return html`
    <details class="card" ${!step.follows_from && html`open`}>
      <summary>
        <h3><span class="parent">${step.suite_name} /</span> ${step.step_name}</h3>
        ${badge(verdict)}
        <code class="call">
          <b>${step.method}</b> ${step.url} → ${outcome(step)}
        </code>
      </summary>
      <div class="card-body">
        ${verdict === 'flaky' && html`<p class="note">This failed in the first attempt; the suite passed when run again.</p>`}
        ${details}
      </div>
    </details>`;
}

function outcome(step: FailedStep): Content {
  if (step.actual_status !== null) return html`<b>${step.actual_status}</b>`;
  return step.request ? 'no response' : 'not sent';
}

function fullDetails({ step, row }: Failure): Markup {
  return html`
    ${firstDifference(step)}
    ${step.assertion_failures.length > 0 ? problems(step) : stepError(step)}
    ${rating(step)}
    ${row && outboundCalls(row)}
    ${step.request && exchange(step.request, step.response)}
    ${step.curl && command(step.curl)}`;
}

/** After a miss the app has had an error for an answer, so its other mismatches are folded. */
function problems({ assertion_failures: all, mock_mismatches = [] }: FailedStep): Content {
  const folded = mock_mismatches[0]?.kind === 'miss' ? all.filter(({ type }) => type === 'mock').slice(1) : [];
  return [
    all.filter((failure) => !folded.includes(failure)).map(problem),
    folded.length > 0 &&
      html`<details><summary class="note">${count(folded.length, 'more call')} did not match</summary>${folded.map(problem)}</details>`,
  ];
}

function briefDetails(step: FailedStep): Markup {
  return html`${stepError(step)}<p class="note">This run has too many failures to show each in full: see report.json.</p>`;
}

function stepError(step: FailedStep): Markup {
  return html`<div class="problem"><p class="error">${step.error}</p>${source({ ...step, source: '' })}</div>`;
}

function problem(failure: FailureReport): Markup {
  return html`
    <div class="problem">
      <p class="error">
        <span>${failure.error}</span>
        <code class="tag">${failure.type}${failure.key && ` ${failure.key}`}</code>
        ${failure.blame === 'suite' && html`<span class="tag blame">the suite is at fault</span>`}
      </p>
      ${source(failure)}
      ${isComparison(failure) && sideBySide(failure.expected, failure.actual)}
    </div>`;
}

/** An extract that finds nothing expects no value, and its `actual` is the body, which the card shows anyway. */
function isComparison({ type, expected, actual }: FailureReport): boolean {
  return expected !== '' || (actual !== '' && type !== 'extract');
}

function source(failure: Pick<FailureReport, 'file' | 'line' | 'source'>): Markup {
  return html`
    <p class="source">
      <code class="place">${describeLocation(failure)}</code>
      ${failure.source && html`<code class="line">${failure.source.trim()}</code>`}
    </p>`;
}

function command(curl: string): Markup {
  // As JSON, the command reaches the clipboard exactly, whatever characters the page has to spell out.
  return html`
    <div class="command">
      <pre tabindex="0">${curl}</pre>
      <button type="button" data-copy="${JSON.stringify(curl)}" aria-live="polite">Copy curl</button>
    </div>`;
}
