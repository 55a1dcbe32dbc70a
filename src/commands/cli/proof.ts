import type { Proof } from '../../flows/authoring/prove.ts';
import { stringifyJson } from '../../json/text.ts';
import { table } from '../../report/table.ts';
import { describeLocation } from '../../suite/source.ts';
import { groupBy } from '../../system/lists.ts';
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
  const shortfall = score < min_score ? `, below --min-score ${min_score}` : '';
  const verdict = (ok ? paint.green : paint.red).bold(`${caught}/${total} changes caught (${score}%)${shortfall}`);
  const advice = missed.length > 0 ? '\nTo catch the rest, paste the lines above under each step\'s "assert".' : '';
  return `${[...blocks, table(['SUITE', 'CAUGHT'], rows, paint), verdict + advice].join('\n\n')}\n`;
}
