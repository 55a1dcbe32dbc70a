import { deepEqual } from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { freePorts } from '../../../scripts/processes/free-ports.js';
import { startService } from '../../../scripts/processes/service.js';
import { reprise, undici } from './contenders.js';
import { STEPS_PER_SUITE, suiteRequests } from './suite.js';

export const crud = {
  name: 'crud',
  sizes: [5, 1000],
  marks: [
    { size: 5, contender: 'Reprise', ratio: 1.2 },
    { size: 1000, contender: 'Reprise', ratio: 2 },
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
