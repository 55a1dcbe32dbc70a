import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { BIN } from '../../scripts/root.js';
import { APPS } from '../apps/index.js';
import { CACHE } from '../apps/install.js';

export const USAGE = `Usage: npm run bench:verdicts -- [OPTION…]

  --apps A,B      Only these of ${APPS.map(({ name }) => name).join(', ')}
  --count N       Go on until N mutants have failed live, shared among the apps
  --seed TEXT     Decides which mutants are tried; 1 by default
  --jobs N        How many apps run side by side; 2 by default
  --mutant ID     Try this mutant alone, and keep its files
  --reuse-live    Take coverage and live verdicts from earlier runs, where there are any
  --live-only     Only get the live verdicts, for a later --reuse-live
  --replays N     No mutants: record each unchanged app, and replay it N times
  --reprise FILE  Another Reprise, such as the bin/reprise.js of another checkout
  --json FILE     Where to write the results
  --keep          Keep each app's files`;

const TEXTS = ['apps', 'count', 'seed', 'jobs', 'mutant', 'replays', 'reprise', 'json'];
const SWITCHES = ['reuse-live', 'live-only', 'keep', 'help'];

export function readOptions(args) {
  const options = Object.fromEntries([
    ...TEXTS.map((name) => [name, { type: 'string' }]),
    ...SWITCHES.map((name) => [name, { type: 'boolean' }]),
  ]);
  const { values } = parseArgs({ args, options });
  const number = (name) => {
    if (values[name] === undefined) return undefined;
    if (!/^[1-9]\d*$/.test(values[name])) throw new Error(`--${name} needs a whole number above 0.\n\n${USAGE}`);
    return Number(values[name]);
  };
  const program = resolve(values.reprise ?? BIN);
  return {
    apps: values.mutant ? [appNamed(values.mutant.split(':')[0])] : (values.apps?.split(',').map(appNamed) ?? APPS),
    count: number('count'),
    seed: values.seed ?? '1',
    jobs: number('jobs') ?? 2,
    mutantId: values.mutant,
    reuseLive: values['reuse-live'],
    liveOnly: values['live-only'],
    replays: number('replays'),
    reprise: program.endsWith('.js') ? [process.execPath, program] : [program],
    json: resolve(values.json ?? join(CACHE, 'verdicts.json')),
    keep: values.keep || values.mutant !== undefined,
    help: values.help,
  };
}

function appNamed(name) {
  const app = APPS.find((candidate) => candidate.name === name);
  if (!app) throw new Error(`There is no app called ${name}.\n\n${USAGE}`);
  return app;
}
