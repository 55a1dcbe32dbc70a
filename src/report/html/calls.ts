import { count, formatNumber } from '../../system/words.ts';
import { blindSpotsHeading } from '../leniency.ts';
import type { BlindSpotReport, FailedStep, StepReport } from '../model.ts';
import { type Content, html } from './markup.ts';

/** What the app asked of its dependencies during a step. */
export function outboundCalls({ calls = [], total_calls = 0 }: Pick<StepReport, 'calls' | 'total_calls'>): Content {
  const rows = calls.map(
    ({ outcome, protocol, service, call, why = '' }) => html`
      <li class="${outcome === 'missed' ? 'failed' : outcome === 'not made' ? 'flaky' : 'passed'}">
        <span class="badge" title="${why}">${outcome}</span><span title="${service}">${protocol}</span><code>${call}</code>
      </li>`,
  );
  const shown = total_calls > calls.length ? `, of which ${formatNumber(calls.length)} are shown` : '';
  return (
    rows.length > 0 &&
    html`<div class="calls"><p class="label">${count(total_calls, 'outbound call')}${shown}</p><ol>${rows}</ol></div>`
  );
}

/** What differs in the step's first mismatch, which is its cause. */
export function firstDifference({ mock_mismatches = [], follows_from }: FailedStep): Content {
  const difference = mock_mismatches[0]?.difference;
  const marked = difference
    ?.split(/(«[^»]*»)/)
    .map((part, index) => (index % 2 === 1 ? html`<mark>${part}</mark>` : part));
  return [
    follows_from &&
      html`<p class="note">This failed after ${follows_from.suite_name} › ${follows_from.step_name}, or for its reason.</p>`,
    difference && html`<pre class="note">Beside the nearest mock:${'\n'}${marked}</pre>`,
  ];
}

export function rating({ risk, categories = [], advice }: FailedStep): Content {
  const tags = [risk && `${risk} risk`, ...categories].map((tag) => tag && html`<span class="tag">${tag}</span>`);
  return advice && html`<p class="note advice">${tags}${advice}</p>`;
}

export function blindSpotSection(spots: readonly BlindSpotReport[] = []): Content {
  const rows = spots.map(
    ({ suite_name, step_name, path, reason, named }) =>
      html`<li class="flaky"><span class="badge">${named ? 'named' : 'blind'}</span><code>${path}</code><span>${suite_name} › ${step_name}: ${reason}.</span></li>`,
  );
  return (
    rows.length > 0 && html`<section class="coverage"><h2>${blindSpotsHeading(spots)}</h2><ol>${rows}</ol></section>`
  );
}
