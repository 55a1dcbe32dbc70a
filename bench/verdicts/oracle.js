// Examines the installed apps and reports on them. It is started by run.js, which takes the network away first.
import { writeFileSync } from 'node:fs';
import { main } from '../../scripts/processes/main.js';
import { describeMachine } from '../print.js';
import { examine } from './examine.js';
import { readOptions } from './options.js';
import { quotaOf } from './plan.js';
import { summary } from './print.js';
import { passes, tally } from './tally.js';

await main(async () => {
  const options = readOptions(process.argv.slice(2));
  const { apps, count, seed, jobs, json } = options;
  const [machine, started] = [describeMachine(), Date.now()];

  const results = [];
  const waiting = apps.entries();
  const work = async () => {
    for (const [index, app] of waiting) {
      results[index] = await examine(app, { ...options, quota: quotaOf(app, apps, count) });
    }
  };
  await Promise.all(Array.from({ length: jobs }, work));

  const minutes = Number(((Date.now() - started) / 60_000).toFixed(1));
  writeFileSync(json, `${JSON.stringify({ machine, seed, minutes, total: tally(results), apps: results }, null, 2)}\n`);
  console.log(`\n${summary(results, options)}\n\n${machine}\nSeed ${seed}, ${minutes} minutes. Results: ${json}`);
  if (!passes(results)) throw new Error('Failed: there is a false green, or a control that is not green.');
});
