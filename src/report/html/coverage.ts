import { count } from '../../system/words.ts';
import { type Coverage, coverageLine, violationLine } from '../coverage.ts';
import { html, type Markup } from './markup.ts';

export function coverageSection(coverage: Coverage): Markup {
  const { percentage, target, next_steps, schema_violations } = coverage;
  const tones = { high: 'failed', medium: 'flaky', low: 'passed' };
  const gaps = next_steps.map(
    ({ priority, endpoint, reason, hint }) =>
      html`<li class="${tones[priority]}"><span class="badge">${priority}</span><code>${endpoint}</code><span>${reason} ${hint}</span></li>`,
  );
  return html`
    <section class="coverage">
      <h2>${coverageLine(coverage)}</h2>
      <meter min="0" max="100" low="${target}" optimum="100" value="${percentage}" aria-label="Operations covered"></meter>
      ${schema_violations.map((violation) => html`<p class="run-error">${violationLine(violation)}</p>`)}
      ${gaps.length > 0 && html`<details><summary>${count(gaps.length, 'gap')}</summary><ol>${gaps}</ol></details>`}
    </section>`;
}
