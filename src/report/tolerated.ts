import type { StepResult, SuiteResult } from '../runner/results.ts';
import { isGenerator, type Step } from '../suite/model.ts';
import { count, formatNumber } from '../system/words.ts';
import { type RunReport, TOLERATED_KINDS, type Tolerated, type ToleratedItem } from './model.ts';

// What a run allows although it checks less than it might seem to. Every report counts it, and --strict refuses most of it.

const MAX_ITEMS = 200;

const WORDS: Record<ToleratedItem['kind'], [one: string, many: string]> = {
  unchecked_steps: ['step checked nothing', 'steps checked nothing'],
  skipped_steps: ['step was skipped', 'steps were skipped'],
  unrecorded_suites: ['suite was never recorded', 'suites were never recorded'],
  unused_recordings: ['recording has no suite', 'recordings have no suite'],
  warnings: ['warning', 'warnings'],
};

export class Tally {
  private readonly counts = {
    unchecked_steps: 0,
    skipped_steps: 0,
    unrecorded_suites: 0,
    unused_recordings: 0,
    warnings: 0,
  };
  private readonly items: Record<'refusable' | 'other', ToleratedItem[]> = { refusable: [], other: [] };
  /** How many --strict refuses. */
  refusable = 0;

  add(item: ToleratedItem): void {
    this.counts[item.kind]++;
    if (item.refusable) this.refusable++;
    const list = this.items[item.refusable ? 'refusable' : 'other'];
    if (list.length < MAX_ITEMS) list.push(item);
  }

  addSteps({ suite, steps }: SuiteResult): void {
    for (const result of steps) {
      const item = itemOf(result);
      if (item) this.add({ ...item, text: `${suite.name} › ${result.step.name}: ${item.text}` });
    }
  }

  result(mask: (text: string) => string): Tolerated {
    const items = [...this.items.refusable, ...this.items.other].slice(0, MAX_ITEMS);
    return { ...this.counts, items: items.map((item) => ({ ...item, text: mask(item.text) })) };
  }
}

/** A step that was skipped after a failure is not among these: that fails its suite. */
function itemOf({ step, status, skippedBy, skipReason = '' }: StepResult): ToleratedItem | undefined {
  if (status === 'skipped' && skippedBy)
    return { kind: 'skipped_steps', text: skipReason, refusable: skippedBy === 'need' };
  if (status !== 'passed' || checksSomething(step)) return undefined;
  return { kind: 'unchecked_steps', text: 'it passes with any status under 500; add an assertion', refusable: true };
}

/** An extract that finds nothing fails its step, and so does a feed with too few events. */
function checksSomething({ assert, response, extract, events }: Step): boolean {
  if (assert.length > 0 || response?.status !== undefined || events !== undefined) return true;
  return Object.values(extract).some((source) => !isGenerator(source));
}

/** Such as "2 steps checked nothing, 1 warning". Empty when there is nothing to tell. */
export function toleratedCounts({ tolerated }: RunReport): string {
  const parts = TOLERATED_KINDS.flatMap((kind) => {
    const many = tolerated?.[kind] ?? 0;
    return many === 0 ? [] : `${formatNumber(many)} ${WORDS[kind][many === 1 ? 0 : 1]}`;
  });
  return parts.join(', ');
}

export function toleratedLine({ kind, text }: ToleratedItem): string {
  return kind === 'skipped_steps' ? `skipped: ${text}` : kind === 'warnings' ? `warning: ${text}` : text;
}

export function strictLine({ strict_failures = 0 }: RunReport): string | undefined {
  return strict_failures === 0
    ? undefined
    : `--strict refuses ${count(strict_failures, 'thing')} that a run without it allows`;
}
