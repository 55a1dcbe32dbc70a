import { count, formatDuration, formatNumber } from '../../system/words.ts';
import type { StepReport, SuiteReport } from '../model.ts';
import { outboundCalls } from './calls.ts';
import { exchange } from './exchange.ts';
import type { Failure } from './failure.ts';
import type { Item } from './list.ts';
import { html, type Markup } from './markup.ts';
import { badge } from './verdict.ts';

const STEPS_A_PAGE = 200;

export interface ListedSuite {
  id: string;
  suite: SuiteReport;
  failures: Failure[];
}

export function* suiteItems(suites: ListedSuite[]): Iterable<Item> {
  for (const suite of suites) yield suiteItem(suite);
}

function suiteItem({ id, suite, failures }: ListedSuite): Item {
  const words = suite.steps.map((step) => `${step.step_name} ${step.method} ${step.url}`);
  const errors = failures.map(({ step }) => step.error);
  const markup = html`
    <details class="suite">
      <summary>
        ${badge(suite.verdict)}
        <span class="name">${suite.suite_name} <code>${suite.file}</code></span>
        <span class="figure">${tally(suite)}</span>
        <span class="time">${formatDuration(suite.duration_ms)}</span>
      </summary>
      ${stepList(suite, failures)}
    </details>`;
  return { id, verdict: suite.verdict, search: [suite.suite_name, suite.file, ...words, ...errors].join(' '), markup };
}

function tally(suite: SuiteReport): string {
  const parts = [`${formatNumber(suite.passed_steps)}/${count(suite.total_steps, 'step')}`];
  if (suite.skipped_steps > 0) parts.unshift(`${formatNumber(suite.skipped_steps)} skipped`);
  if (suite.attempts > 1) parts.unshift(count(suite.attempts, 'attempt'));
  if (suite.linked !== undefined) parts.unshift(suite.linked ? 'linked' : 'not linked');
  return parts.join(' · ');
}

function stepList(suite: SuiteReport, failures: Failure[]): Markup {
  const failureAt = new Map(failures.map((failure) => [failure.step.step_index, failure]));
  const rows = suite.steps.map((step, index) => stepRow(step, failureAt.get(index)));
  const laterPages: Markup[] = [];
  for (let start = STEPS_A_PAGE; start < rows.length; start += STEPS_A_PAGE) {
    laterPages.push(html`<template>${rows.slice(start, start + STEPS_A_PAGE)}</template>`);
  }
  return html`
    <ol class="steps">${rows.slice(0, STEPS_A_PAGE)}${laterPages}</ol>
    ${laterPages.length > 0 && html`<button type="button" data-more-steps>Show more steps</button>`}`;
}

function stepRow(step: StepReport, failure: Failure | undefined): Markup {
  const link =
    failure && html`<a href="#${failure.id}">${step.status === 'failed' ? 'See why' : 'Failed at first'}</a>`;
  const cells = html`
    <i role="img" aria-label="${step.status}"></i>
    <span>${step.step_name} ${link}${step.reason && html`<small>${step.reason}</small>`}</span>
    <code>${step.method} ${step.url}</code>
    <b>${step.actual_status}</b>
    <span class="time">${step.status === 'skipped' ? 'skipped' : formatDuration(step.duration_ms)}</span>`;
  if (!step.request && !step.calls?.length) return html`<li class="step">${cells}</li>`;
  return html`
    <li>
      <details>
        <summary class="step">${cells}</summary>
        ${step.request && exchange(step.request, step.response)}
        ${outboundCalls(step)}
      </details>
    </li>`;
}
