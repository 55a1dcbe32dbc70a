import { type Paint, printableLine } from '../system/terminal.ts';
import { count } from '../system/words.ts';
import { table } from './table.ts';

/** How much of an OpenAPI spec the suites cover. */
export interface Coverage {
  /** Of operations. */
  percentage: number;
  target: number;
  gap: number;
  /** Below the target, under --ci. */
  gate_failed: boolean;
  operations: { covered: number; total: number };
  statuses: { covered: number; total: number; percentage: number };
  next_steps: { priority: 'high' | 'medium' | 'low'; action: string; endpoint: string; reason: string; hint: string }[];
  /** Of a run: the responses that break the spec. */
  schema_violations: { endpoint: string; status: number; suite_name: string; step_name: string; errors: string[] }[];
  /** Requests that fit no operation. */
  undocumented: string[];
}

const MAX_ROWS = 20;

export function coverageLine({ percentage, target, gap, operations, statuses }: Coverage): string {
  const ofOperations = `${percentage}% of operations (${operations.covered}/${operations.total})`;
  const ofStatuses = `${statuses.percentage}% of statuses (${statuses.covered}/${statuses.total})`;
  const own = `Coverage: ${ofOperations}, ${ofStatuses}`;
  return gap > 0 ? `${own}; ${gap} points below the target of ${target}%` : own;
}

export function violationLine({
  endpoint,
  status,
  suite_name,
  step_name,
  errors,
}: Coverage['schema_violations'][number]): string {
  return `${endpoint} answered ${status} against the spec, in ${suite_name} › ${step_name}: ${errors.join('; ')}`;
}

export function renderCoverage(coverage: Coverage, paint: Paint, verbose: boolean): string {
  const { next_steps, schema_violations, undocumented, gate_failed } = coverage;
  const shown = verbose ? next_steps : next_steps.slice(0, MAX_ROWS);
  const rows = shown.map(({ priority, endpoint, hint }) => [priority, endpoint, hint].map(printableLine));
  return [
    table(['PRIORITY', 'NOT COVERED', 'NEXT STEP'], rows, paint),
    shown.length < next_steps.length &&
      `  and ${count(next_steps.length - shown.length, 'more gap')}; --verbose shows all`,
    ...schema_violations.map((violation) => `${paint.yellow('!')} ${printableLine(violationLine(violation))}`),
    undocumented.length > 0 && `Not in the spec: ${printableLine(undocumented.join(', '))}`,
    (gate_failed ? paint.red : paint).bold(coverageLine(coverage)),
  ]
    .filter(Boolean)
    .join('\n');
}
