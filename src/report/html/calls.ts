import { count, formatNumber } from '../../system/words.ts';
import type { FailedStep, StepReport } from '../model.ts';
import { type Content, html } from './markup.ts';

/** What the app asked of its dependencies during a step. */
export function outboundCalls({ calls = [], total_calls = 0 }: Pick<StepReport, 'calls' | 'total_calls'>): Content {
  const rows = calls.map(
    ({ outcome, protocol, service, call }) => html`
      <li class="${outcome === 'missed' ? 'failed' : outcome === 'not made' ? 'flaky' : 'passed'}">
        <span class="badge">${outcome}</span><span title="${service}">${protocol}</span><code>${call}</code>
      </li>`,
  );
  const shown = total_calls > calls.length ? `, of which ${formatNumber(calls.length)} are shown` : '';
  return (
    rows.length > 0 &&
    html`<div class="calls"><p class="label">${count(total_calls, 'outbound call')}${shown}</p><ol>${rows}</ol></div>`
  );
}

export function rating({ risk, categories = [], advice, mock_mismatches = [] }: FailedStep): Content {
  const differences = mock_mismatches.flatMap(({ difference }) => difference || []);
  const tags = [risk && `${risk} risk`, ...categories].map((tag) => tag && html`<span class="tag">${tag}</span>`);
  return [
    differences.length > 0 &&
      html`<pre class="note">Beside the nearest mock:${differences.map((text) => `\n${text}`)}</pre>`,
    advice && html`<p class="note advice">${tags}${advice}</p>`,
  ];
}
