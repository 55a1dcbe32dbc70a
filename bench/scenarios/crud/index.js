import { deepEqual } from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { freePorts } from '../../../scripts/processes/free-ports.js';
import { startService } from '../../../scripts/processes/service.js';
import { reprise, undici } from './contenders.js';
import { STEPS_PER_SUITE, suiteRequests } from './suite.js';

const overScript = (size) => (ms) => ms(size, 'Reprise') / ms(size, 'undici script');

export const crud = {
  name: 'crud',
  unit: 'Steps',
  sizes: [5, 1000],
  marks: [
    { text: '5 steps within 1.2 times the script', figure: overScript(5), most: 1.2 },
    { text: '1,000 steps within 2 times the script', figure: overScript(1000), most: 2 },
  ],

  async setUp(size, dir) {
    if (size % STEPS_PER_SUITE !== 0) throw new Error(`A size must be a multiple of ${STEPS_PER_SUITE}, not ${size}.`);
    const suites = Array.from({ length: size / STEPS_PER_SUITE }, (_, index) => index + 1);

    const [port] = await freePorts(1);
    const url = `http://127.0.0.1:${port}`;
    const args = [fileURLToPath(new URL('app.js', import.meta.url))];
    const app = await startService({ name: 'The app', args, env: { PORT: port }, readyUrl: `${url}/reset` });

    return {
      contenders: [undici, reprise].map((contender) => contender({ url, suites, dir })),
      async check() {
        // The app may close an idle connection during a long run.
        const response = await fetch(`${url}/reset`, { headers: { connection: 'close' } });
        deepEqual(await response.json(), suites.flatMap(suiteRequests));
      },
      stop: app.stop,
    };
  },
};
