import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { whileRunning } from '../apps/instance.js';
import { runSuites } from '../apps/runs.js';
import { LANGUAGES } from './languages/index.js';
import { mutantsAt } from './mutants.js';
import { PLAN } from './plan.js';

/**
 * Every mutant on a line that is run because of the suites. Lines that the app also runs when it only starts and answers
 * its ready path are left out: their mutants mostly break everything, which any replay would see.
 */
export async function findCandidates(instance, reprise) {
  const { app, source } = instance;
  const language = LANGUAGES[app.language];
  const idle = await coverage(instance, 'idle', () => {});
  const serving = await coverage(instance, 'serving', async () => {
    const { verdict, reason } = await runSuites(instance, reprise);
    if (verdict !== 'green') throw new Error(`The suites failed while coverage was measured: ${reason}`);
  });
  const isServing = ({ file, line }) => serving[file].includes(line) && !idle[file]?.includes(line);

  const files = Object.keys(serving)
    .filter((file) => PLAN[app.name].files.test(file) && serving[file].some((line) => isServing({ file, line })))
    .sort();
  if (files.length === 0) throw new Error('The coverage shows no line that the suites run.');
  const texts = new Map(files.map((file) => [file, readFileSync(join(source, file))]));
  const sites = (await language.sites(source, files)).filter(isServing);
  return mutantsAt(sites, { appName: app.name, syntax: language.syntax, read: (file) => texts.get(file) });
}

async function coverage(instance, name, work) {
  const language = LANGUAGES[instance.app.language];
  const dir = join(instance.dir, 'coverage', name);
  mkdirSync(dir, { recursive: true });
  await instance.database.reset();
  await whileRunning(await language.measured(instance, dir), work);
  return language.linesRun(instance, dir);
}
