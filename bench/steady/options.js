import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { BIN } from '../../scripts/root.js';
import { bullmq } from '../apps/bullmq/app.js';
import { APPS } from '../apps/index.js';

const ALL = [...APPS, bullmq];
const USAGE = `Usage: npm run bench:steady -- [--apps ${ALL.map(({ name }) => name)}] [--replays 30] [--jobs 2] [--reprise FILE]`;

export function readOptions(args) {
  const options = Object.fromEntries(['apps', 'replays', 'jobs', 'reprise'].map((name) => [name, { type: 'string' }]));
  const { values } = parseArgs({ args, options });
  const apps = values.apps?.split(',').map((name) => ALL.find((app) => app.name === name)) ?? ALL;
  const [replays, jobs] = [Number(values.replays ?? 30), Number(values.jobs ?? 2)];
  if (apps.includes(undefined) || !(replays > 0 && jobs > 0)) throw new Error(USAGE);
  return { apps, replays, jobs, reprise: [process.execPath, resolve(values.reprise ?? BIN)] };
}
