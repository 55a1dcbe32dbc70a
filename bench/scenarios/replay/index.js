import { equal } from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { freePorts } from '../../../scripts/processes/free-ports.js';
import { node } from '../../../scripts/processes/run.js';
import { BIN } from '../../../scripts/root.js';

const APP = fileURLToPath(new URL('app.js', import.meta.url));

/** Records suites of `[steps, calls a step]`, stops the service, and gives a contender that replays each. */
async function recorded(dir, shapes) {
  const service = createServer((req, res) => req.pipe(res.setHeader('content-type', 'application/json')));
  await once(service.listen(0, '127.0.0.1'), 'listening');
  const [port] = await freePorts(1);
  const env = { PORT: String(port), SERVICE_URL: `http://127.0.0.1:${service.address().port}` };
  const contenders = [];
  for (const [name, [steps, calls]] of Object.entries(shapes)) {
    const file = `${steps}-${calls}.json`;
    const step = { url: `/?calls=${calls}`, timeout: 300, assert: [{ key: 'echoed', expected: calls }] };
    writeFileSync(join(dir, file), JSON.stringify(Array(steps).fill(step)));
    const flags = [file, '-c', `"${process.execPath}" "${APP}"`, '--app-url', `http://127.0.0.1:${port}`, '--json'];
    await node([BIN, 'sandbox', 'local', 'record', ...flags], {
      cwd: dir,
      env: { ...process.env, ...env },
      stdio: 'ignore',
    });
    const matched = (stdout) =>
      JSON.parse(stdout).per_suite[0].steps.reduce((sum, { total_calls }) => sum + total_calls, 0);
    contenders.push({
      name,
      env,
      args: [BIN, 'sandbox', 'local', 'replay', ...flags],
      check: (stdout) => equal(matched(stdout), steps * calls),
    });
  }
  service.close().closeAllConnections();
  return { env, contenders };
}

export const replay = {
  name: 'replay',
  unit: 'Steps',
  sizes: [20],
  marks: [
    {
      text: "20 steps replay in at most 1,000 ms more than the app's start",
      figure: (ms) => ms(20, 'Reprise') - ms(20, 'app start'),
      most: 1000,
    },
  ],
  async setUp(size, dir) {
    const { env, contenders } = await recorded(dir, { Reprise: [size, 1] });
    return { contenders: [{ name: 'app start', env, args: [APP, '--start-only'] }, ...contenders] };
  },
};

const perCall = (ms, size) => (ms(size, 'Reprise') - ms(size, 'no calls')) / size;

export const mocks = {
  name: 'mocks',
  unit: 'Mocks',
  sizes: [1000, 10_000],
  repeats: () => 3,
  marks: [
    {
      text: 'a call takes at most 1.1 times as long among 10,000 mocks as among 1,000',
      figure: (ms) => perCall(ms, 10_000) / perCall(ms, 1000),
      most: 1.1,
    },
  ],
  setUp: (size, dir) => recorded(dir, { 'no calls': [1, 0], Reprise: [1, size] }),
};
