// Other runners, each given the same steps in its own format. They write no report file.
import { match } from 'node:assert/strict';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { npm } from '../../../scripts/processes/run.js';
import { ROOT } from '../../../scripts/root.js';
import { STEPS_PER_SUITE, suiteSteps } from './suite.js';

const HOME = join(ROOT, 'bench/peers');
const BRUNO = join(HOME, 'node_modules/@usebruno/cli/bin/bru.js');
const STEP_CI = join(HOME, 'node_modules/stepci/dist/index.js');
// The tests of `import postman` need Newman too, so it is among the project's own packages.
const NEWMAN = join(ROOT, 'node_modules/newman/bin/newman.js');

export const PEERS = { 'Step CI': stepCi, Newman: newman, Bruno: bruno };

export async function installPeers() {
  if (existsSync(BRUNO) && existsSync(STEP_CI)) return;
  await npm(['install', '--prefix', HOME, '--ignore-scripts', '--no-package-lock', '--no-audit', '--no-fund']);
}

function stepCi({ url, suites, dir }) {
  const step = ({ method, path, body, status, field, expected }) => ({
    name: method,
    http: {
      url: url + path,
      method,
      json: body,
      captures: method === 'POST' ? { id: { jsonpath: '$.id' } } : undefined,
      check: { status, jsonpath: { [`$.${field}`]: expected } },
    },
  });
  const tests = suites.map((n) => [`item${n}`, { steps: suiteSteps(n, `\${{captures.id}}`).map(step) }]);
  const workflow = { version: '1.1', name: 'items', tests: Object.fromEntries(tests) };
  writeFileSync(join(dir, 'stepci.yml'), JSON.stringify(workflow));
  return {
    args: [STEP_CI, 'run', 'stepci.yml', '--concurrency', '1'],
    env: { STEPCI_DISABLE_ANALYTICS: '1', NO_COLOR: '1' },
    check: (stdout) => match(stdout, new RegExp(`0 skipped, ${suites.length * STEPS_PER_SUITE} passed`)),
  };
}

function newman({ url, suites, dir }) {
  const request = ({ method, path, body, status, field, expected }) => {
    const exec = [
      `pm.test('status', () => pm.response.to.have.status(${status}));`,
      `pm.test('field', () => pm.expect(pm.response.json().${field}).to.eql(${JSON.stringify(expected)}));`,
      ...(method === 'POST' ? ["pm.collectionVariables.set('id', pm.response.json().id);"] : []),
    ];
    const content = body && {
      header: [{ key: 'Content-Type', value: 'application/json' }],
      body: { mode: 'raw', raw: JSON.stringify(body) },
    };
    return {
      name: method,
      request: { method, url: url + path, ...content },
      event: [{ listen: 'test', script: { exec } }],
    };
  };
  const item = suites.map((n) => ({ name: `item ${n}`, item: suiteSteps(n, '{{id}}').map(request) }));
  writeFileSync(join(dir, 'newman.json'), JSON.stringify({ info: { name: 'items' }, item }));
  return {
    args: [NEWMAN, 'run', 'newman.json', '--color', 'off'],
    check: (stdout) => match(stdout, new RegExp(`assertions\\W+${suites.length * STEPS_PER_SUITE * 2}\\W+0\\W`)),
  };
}

function bruno({ url, suites, dir }) {
  const cwd = join(dir, 'bruno');
  const block = (name, ...lines) => `${name} {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
  for (const n of suites) {
    const folder = join(cwd, `item-${String(n).padStart(7, '0')}`);
    mkdirSync(folder, { recursive: true });
    for (const [index, { method, path, body, status, field, expected }] of suiteSteps(n, '{{id}}').entries()) {
      const blocks = [
        block('meta', `name: ${method}`, 'type: http', `seq: ${index + 1}`),
        block(method.toLowerCase(), `url: ${url}${path}`, `body: ${body ? 'json' : 'none'}`, 'auth: none'),
        body && block('body:json', JSON.stringify(body)),
        method === 'POST' && block('vars:post-response', 'id: res.body.id'),
        block('assert', `res.status: eq ${status}`, `res.body.${field}: eq ${expected}`),
      ];
      writeFileSync(join(folder, `${index + 1}.bru`), blocks.filter(Boolean).join('\n'));
    }
  }
  writeFileSync(join(cwd, 'bruno.json'), JSON.stringify({ version: '1', name: 'items', type: 'collection' }));
  const checks = suites.length * STEPS_PER_SUITE * 2;
  return {
    // Its default sandbox is not loaded yet when an answer comes this soon, and then fails every assertion.
    args: [BRUNO, 'run', '-r', '--noproxy', '--sandbox', 'developer'],
    cwd,
    env: { NO_COLOR: '1' },
    check: (stdout) => match(stdout, new RegExp(`Assertions\\W+${checks}/${checks}`)),
  };
}
