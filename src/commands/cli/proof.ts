import type { Missed, Proof } from '../../flows/authoring/prove.ts';
import { stringifyJson } from '../../json/text.ts';
import { table } from '../../report/table.ts';
import { describeLocation } from '../../suite/source.ts';
import { type Paint, printableLine } from '../../system/terminal.ts';

export function renderProof({ ok, caught, total, score, min_score, suites, missed }: Proof, paint: Paint): string {
  const steps = groupBy(missed, (miss) => `${miss.suite_name} › ${miss.step_name} (${describeLocation(miss)})`);
  const blocks = [...steps].map(([title, misses]) => {
    const lines = [...groupBy(misses, ({ suggestion }) => stringifyJson(suggestion))].flatMap(([assertion, own]) => [
      paint.dim(printableLine(`  # missed at ${own[0]?.path}: ${own.map(({ mutation }) => mutation).join(', ')}`)),
      `  - ${printableLine(assertion)}`,
    ]);
    return [paint.bold(printableLine(title)), ...lines].join('\n');
  });
  const rows = suites.map((suite) =>
    [suite.suite_name, suite.error === null ? `${suite.caught}/${suite.total}` : `not scored: ${suite.error}`].map(
      printableLine,
    ),
  );
  const verdict = `${caught}/${total} changes caught (${score}%)${score < min_score ? `, below --min-score ${min_score}` : ''}`;
  const advice = missed.length > 0 ? '\nTo catch the rest, paste the lines above under each step\'s "assert".' : '';
  return `${[...blocks, table(['SUITE', 'CAUGHT'], rows, paint), (ok ? paint.green : paint.red).bold(verdict) + advice].join('\n\n')}\n`;
}

function groupBy(misses: Missed[], keyOf: (miss: Missed) => string): Map<string, Missed[]> {
  const groups = new Map<string, Missed[]>();
  for (const miss of misses) groups.set(keyOf(miss), [...(groups.get(keyOf(miss)) ?? []), miss]);
  return groups;
}
