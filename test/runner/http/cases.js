import { createServer } from 'node:net';
import { expect } from 'vitest';
import { project } from '../../support/cli.js';
import { listen } from '../../support/server.js';

export const like = (pattern) => expect.stringMatching(pattern);
export const status = (expected) => ({ type: 'status_code', expected });
export const equal = (key, expected) => ({ type: 'json_strict_equal', key, expected });

/** A suite file with one suite for each entry of `cases`: a step, or a list of steps. */
export function suiteFile(cases) {
  const suites = Object.entries(cases).map(([name, steps]) => ({
    name,
    steps: [steps].flat().map((step) => ({ method: 'GET', ...step })),
  }));
  return { 'reprise/tests/cases.yaml': suites.map((suite) => JSON.stringify(suite)).join('\n---\n') };
}

/** Runs the cases with the built binary. `outcomes` has "passed", or else the errors, for each. */
export async function runCases(baseUrl, cases, { args = [], env, files } = {}) {
  const folder = project({ ...suiteFile(cases), ...files });
  const { code, json: report } = await folder.run(['test-suite', '--base-url', baseUrl, '--json', ...args], { env });
  const failedSteps = (name) => report.failed_steps.filter(({ suite_name }) => suite_name === name);
  const outcomes = Object.fromEntries(
    (report.per_suite ?? []).map(({ suite_name, verdict }) => [
      suite_name,
      verdict === 'passed'
        ? verdict
        : failedSteps(suite_name)
            .map(({ error }) => error)
            .join(' | '),
    ]),
  );
  return { code, report, outcomes, folder };
}

export function allPassed(cases) {
  return Object.fromEntries(Object.keys(cases).map((name) => [name, 'passed']));
}

/** A server that writes its own bytes: `answer(path, socket, earlier)`, with the count of requests on that socket. */
export async function serveRaw(answer) {
  const requests = [];
  const server = createServer((socket) => {
    let earlier = 0;
    socket.on('data', (bytes) => {
      const [, method, path] = /^([A-Z]+) (\S+) HTTP/.exec(bytes.toString()) ?? [];
      if (method === undefined) return;
      requests.push(`${method} ${path}`);
      answer(path, socket, earlier++);
    });
  });
  return { url: `http://127.0.0.1:${await listen(server)}`, requests };
}
