import { deepEqual } from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { freePorts } from '../../../scripts/processes/free-ports.js';
import { startService } from '../../../scripts/processes/service.js';
import { curl, reprise, undici } from './contenders.js';
import { installPeers, PEERS } from './peers.js';
import { STEPS_PER_SUITE, suiteRequests } from './suite.js';

/** Beyond this, the peers take many minutes a run. */
const MOST_STEPS_FOR_PEERS = 1000;

const overScript = (size) => (ms) => ms(size, 'Reprise') / ms(size, 'undici script');
const underPeers = (size) => (ms) =>
  Math.min(...Object.keys(PEERS).map((name) => ms(size, name))) / ms(size, 'Reprise');
const memory = (size) => (_ms, mib) => mib(size, 'Reprise');

export const crud = {
  name: 'crud',
  unit: 'Steps',
  sizes: [5, 1000, 10_000, 100_000],
  repeats: (size) => (size <= 100 ? 9 : size <= 10_000 ? 3 : 1),
  marks: [
    { text: '5 steps no slower than the script', figure: overScript(5), most: 1 },
    { text: '5 steps 3 times faster than the fastest peer', figure: underPeers(5), least: 3 },
    { text: '1,000 steps within 1.5 times the script', figure: overScript(1000), most: 1.5 },
    { text: '1,000 steps 4 times faster than the fastest peer', figure: underPeers(1000), least: 4 },
    { text: '10,000 steps within 1.75 times the script', figure: overScript(10_000), most: 1.75 },
    { text: '10,000 steps in at most 200 MiB', figure: memory(10_000), most: 200 },
    {
      text: '100,000 steps within 11 times the time of 10,000',
      figure: (ms) => ms(100_000, 'Reprise') / ms(10_000, 'Reprise'),
      most: 11,
    },
    { text: '100,000 steps in at most 400 MiB', figure: memory(100_000), most: 400 },
  ],

  async setUp(size, dir, { peers }) {
    const withPeers = peers && size <= MOST_STEPS_FOR_PEERS;
    if (withPeers) await installPeers();
    const { work, requests, stop } = await startApp(size, dir, 0);
    const others = withPeers ? Object.entries(PEERS).map(([name, peer]) => ({ name, ...peer(work) })) : [];
    return {
      contenders: [undici(work), reprise(work), curl(work), ...others],
      check: async () => deepEqual(await requests(), work.suites.flatMap(suiteRequests)),
      stop,
    };
  },
};

export const jobs = {
  name: 'jobs',
  unit: 'Steps',
  sizes: [200 * STEPS_PER_SUITE],
  repeats: () => 3,
  marks: [
    {
      text: '200 suites at 20 ms a request, 10 times faster with --jobs 16',
      figure: (ms) => ms(1000, 'Reprise --jobs 1') / ms(1000, 'Reprise --jobs 16'),
      least: 10,
    },
  ],

  async setUp(size, dir) {
    const { work, requests, stop } = await startApp(size, dir, 20);
    // Side by side, suites get their ids in any order.
    const unordered = (lines) => lines.map((line) => line.replace(/\/\d+/, '')).sort();
    return {
      contenders: ['1', '16'].map((count) => reprise(work, ['--jobs', count])),
      check: async () => deepEqual(unordered(await requests()), unordered(work.suites.flatMap(suiteRequests))),
      stop,
    };
  },
};

async function startApp(size, dir, delayMs) {
  if (size % STEPS_PER_SUITE !== 0) throw new Error(`A size must be a multiple of ${STEPS_PER_SUITE}, not ${size}.`);
  const suites = Array.from({ length: size / STEPS_PER_SUITE }, (_, index) => index + 1);
  const [port] = await freePorts(1);
  const url = `http://127.0.0.1:${port}`;
  const args = [fileURLToPath(new URL('app.js', import.meta.url))];
  const env = { PORT: port, DELAY_MS: delayMs };
  const { stop } = await startService({ name: 'The app', args, env, readyUrl: `${url}/reset` });
  // The app may close an idle connection during a long run.
  const requests = async () => (await fetch(`${url}/reset`, { headers: { connection: 'close' } })).json();
  return { work: { url, suites, dir }, requests, stop };
}
