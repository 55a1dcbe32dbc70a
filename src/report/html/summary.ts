import { count, formatDuration, formatNumber } from '../../system/words.ts';
import type { RunKind, RunReport } from '../model.ts';
import { toleratedCounts, toleratedLine } from '../tolerated.ts';
import { type Content, html, type Markup } from './markup.ts';
import type { Verdict } from './verdict.ts';

const KIND_NAMES: Record<RunKind, string> = {
  test_suite_run: 'Live run',
  rerecord: 'Recording',
  sandbox_run: 'Sandbox run',
};

/** A longer list would push the failures out of sight. */
const MAX_UNFOLDED = 8;

export function headline(report: RunReport): string {
  const { error, total_suites: total, failed_suites: failed, passed_suites: passed } = report;
  if (error !== undefined) return 'The run gave no verdict';
  if (failed > 0) return `${formatNumber(failed)} of ${count(total, 'suite')} failed`;
  if (report.strict_failures) return 'The run failed under --strict';
  if (passed === 0) return 'No suite ran';
  if (passed < total) return `${formatNumber(passed)} of ${count(total, 'suite')} passed, and the rest were skipped`;
  return total === 1 ? 'The suite passed' : `All ${count(total, 'suite')} passed`;
}

export function toleratedSection(report: RunReport): Content {
  const { tolerated, strict_failures } = report;
  const rows = (tolerated?.items ?? []).map((item) => {
    const [tone, word] = item.refusable && strict_failures !== undefined ? ['failed', 'refused'] : ['flaky', 'allowed'];
    return html`<li class="${tone}"><span class="badge">${word}</span><p>${toleratedLine(item)}</p></li>`;
  });
  const list = html`<ol>${rows}</ol>`;
  const shown = rows.length > MAX_UNFOLDED ? html`<details><summary>Show them</summary>${list}</details>` : list;
  return rows.length > 0 && html`<section class="coverage"><h2>${toleratedCounts(report)}</h2>${shown}</section>`;
}

export function summary(report: RunReport, counts: [Verdict, number][]): Markup {
  const passed = report.error === undefined && report.status === 'all_passed' && report.total_suites > 0;
  const parts = counts.map(([verdict, suites]) => `${formatNumber(suites)} ${verdict}`);
  if (report.not_run_suites > 0) parts.push(`${formatNumber(report.not_run_suites)} not run`);
  return html`
    <section class="summary ${passed ? 'passed' : 'failed'}">
      <div class="verdict">
        <span class="verdict-icon"></span>
        <div><h1>${headline(report)}</h1><p>${parts.join(' · ')}</p></div>
      </div>
      ${report.error && html`<p class="run-error">${report.error}</p>`}
      ${proportions(counts, report.total_suites + report.not_run_suites)}
      <dl class="facts">
        ${fact('App', report.base_url)}
        ${fact('Started', html`<time datetime="${report.started_at}">${report.started_at}</time>`)}
        ${report.setup && fact('Setup', `${count(report.setup.passed_steps, 'step')} passed`)}
        ${fact('Duration', formatDuration(report.duration_ms))}
        ${fact(KIND_NAMES[report.kind], html`<code>${report.test_run_id}</code>`)}
      </dl>
    </section>`;
}

function fact(name: string, value: Content): Markup {
  return html`<div><dt class="label">${name}</dt><dd>${value}</dd></div>`;
}

/** SVG, because the content security policy allows no style attribute. */
function proportions(counts: [Verdict, number][], total: number): Markup {
  let start = 0;
  const segments = counts.map(([verdict, suites]) => {
    // One failure among thousands of suites must still be seen.
    const width = Math.max(0.5, (100 * suites) / total);
    start += width;
    return html`<rect class="${verdict}" x="${start - width}%" width="${width}%" height="100%"/>`;
  });
  return html`<svg class="proportions" aria-hidden="true">${segments}</svg>`;
}
