import type { SuiteReport } from '../model.ts';
import { html, type Markup } from './markup.ts';

export type Verdict = SuiteReport['verdict'];

/** In the order of how much attention each needs. */
export const VERDICTS: readonly Verdict[] = ['failed', 'buggy', 'flaky', 'skipped', 'passed'];

export function badge(verdict: Verdict): Markup {
  return html`<span class="badge ${verdict}">${verdict}</span>`;
}
