import { parseArgs } from 'node:util';
import { main } from '../scripts/processes/main.js';
import { measure } from './measure.js';
import { describeMachine, table, verdicts } from './print.js';
import { crud, jobs } from './scenarios/crud/index.js';
import { help } from './scenarios/help.js';
import { mocks, replay } from './scenarios/replay/index.js';

const SCENARIOS = [help, crud, jobs, replay, mocks];
const USAGE = `Usage: npm run bench -- [SIZE…] [--repeats N] [--no-peers] [--scenario ${SCENARIOS.map(({ name }) => name).join('|')}]`;

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { repeats: { type: 'string' }, 'no-peers': { type: 'boolean' }, scenario: { type: 'string' } },
  });
  const scenarios = SCENARIOS.filter(({ name }) => name === (values.scenario ?? name));
  const counts = [values.repeats ?? '1', ...positionals];
  if (scenarios.length === 0 || !counts.every((count) => /^[1-9]\d*$/.test(count))) throw new Error(USAGE);
  return { scenarios, repeats: Number(values.repeats), peers: !values['no-peers'], sizes: positionals.map(Number) };
}

await main(async () => {
  const { scenarios, repeats, peers, sizes } = readArguments();
  console.log(describeMachine());
  for (const scenario of scenarios) {
    console.log(`\n${scenario.name}\n`);
    const rows = [];
    for (const size of sizes.length > 0 ? sizes : scenario.sizes)
      rows.push(...(await measure(scenario, size, repeats || (scenario.repeats?.(size) ?? 15), { peers })));
    console.log([table(scenario.unit, rows), '', ...verdicts(scenario.marks, rows)].join('\n'));
  }
});
