import { expect, test } from 'vitest';
import { SuiteLoader } from '../../src/suite/load.ts';

function load(text) {
  const loader = new SuiteLoader();
  loader.loadFile({ file: 'a.yaml', text, syntax: 'yaml' });
  return { problems: loader.problems.map(({ message }) => message), warnings: loader.warnings.length };
}

const CHECK = '{type: status_code, expected: 200}';
const inStep = (field) => `steps:\n- url: /\n  ${field}\n`;
const atTop = (field) => `${field}\nsteps:\n- url: /\n`;

test.each([
  inStep('assert: [{key: a, op: not_equal, expected: 1}]'),
  inStep('assert: [{type: json_exists, key: a, comment: hello}]'),
  inStep('response: {code: 200}'),
  inStep('response: {status: 200, json: {a: 1}}'),
  inStep('json: {a: 1}'),
  inStep('params: {a: 1}'),
  inStep('request: {method: DELETE}'),
  inStep('expected_body: hello'),
  inStep('tests: "pm.test()"'),
  inStep(`whatever: [${CHECK}]`),
  inStep('afterwards: {run: [{url: /cleanup}]}'),
  inStep('retry: {attempts: 2, wait: 5}'),
  inStep('auth: {bearer: abc}'),
  inStep('auth: {basic: {username: a, password: b, realm: c}}'),
  inStep('if: "{{admin}}"'),
  inStep('when: "{{a}} == b"'),
  inStep('skip: "{{slow}}"'),
  inStep('skip: no'),
  atTop('teardown: [{url: /cleanup}]'),
  atTop('data: [{a: 1}]'),
  atTop('later: [{method: DELETE, url: "https://shop.test/1"}]'),
])('refused: %j', (text) => {
  expect(load(text).problems).not.toEqual([]);
});

test.each([
  inStep('owner: {team: billing}'),
  inStep('tags: [slow]'),
  inStep('response: {status: 200, status_message: OK}'),
  atTop('docs: {url: "https://shop.test/docs"}'),
  `common: &ok ${CHECK}\nsteps:\n- {url: /, assert: [*ok]}\n`,
  'kind: TestSuite\nspec:\n  load: {vus: 5, thresholds: [{metric: p95, condition: "< 1s"}]}\n  steps: [{url: /}]\n',
])('only a warning: %j', (text) => {
  expect(load(text)).toEqual({ problems: [], warnings: 1 });
});
