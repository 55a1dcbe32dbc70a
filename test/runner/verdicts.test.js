import { expect, test } from 'vitest';
import { answered, runAll } from '../support/judged.js';

const statuses = ({ verdict, steps }) => [verdict, ...steps.map(({ status }) => status)];

test('the implied status', async () => {
  const rows = [
    [404, {}, 'passed'],
    [500, {}, 'failed'],
    [503, { assert: [{ type: 'json_type', expected: 'object' }] }, 'failed'],
    [201, { response: { status: 201 } }, 'passed'],
    [200, { resp: { status: '201' } }, 'failed'],
    [500, { response: { status: 500 } }, 'passed'],
    [500, { response: { body: '{}' } }, 'failed'],
    [500, { response: { status: 200 }, assert: [{ type: 'status_code_class', expected: '5xx' }] }, 'passed'],
  ];
  const { code, results } = await runAll(rows.map(([status, fields]) => [answered({ status }, fields)]));
  expect(results.map(({ verdict }) => verdict)).toEqual(rows.map((row) => row[2]));
  expect(code).toBe(1);
});

test('one missing path among three assertions is one failure, at its line', async () => {
  const assertions = ['a', 'absent', 'b'].map((key) => `  - {key: ${key}, expected: 1}\n`).join('');
  const { results } = await runAll([`- url: "${answered('{"a":1,"b":1}').url}"\n  assert:\n${assertions}`]);
  expect(results[0].failures).toMatchObject([{ key: 'absent', expected: '1', actual: '(missing)', line: 4 }]);
});

test('after a failure the rest runs, except what lacks a value', async () => {
  const { results, requests } = await runAll([
    [
      answered('{"id":1}', { extract: { id: 'id' } }),
      answered({ status: 500, body: '{"job":2}' }, { name: 'create', extract: { id: 'id', job: 'job' } }),
      { url: '/never/{{id}}', extract: { child: 'id' } },
      { url: '/never/{{child}}' },
      { url: '/unchecked', assert: [{ key: '$', expected: '{{id}}', not: true }] },
      { method: 'DELETE', url: '/jobs/{{job}}' },
    ],
  ]);
  expect(statuses(results[0])).toEqual(['failed', 'passed', 'failed', 'skipped', 'skipped', 'skipped', 'passed']);
  expect(results[0].steps[2].reason).toBe('needs {{id}}, which "create" did not set');
  expect(requests.slice(2).map(({ url }) => url)).toEqual(['/unchecked', '/jobs/2']);
});

test("a suite's own fault makes it buggy, whatever the app did", async () => {
  const { code, results, requests } = await runAll([
    [answered({ status: 500 }), { url: '/never/{{typo}}' }, { url: '/clean-up', extract: { left: '$' } }],
    [{ url: '/never/{{left}}' }],
    [{ url: '/never/{{own}}', extract: { own: '() => 1' } }],
    [{ url: '/own', extract: { own: '() => 1' }, assert: [{ key: '$', expected: '{{own}}' }] }],
    { variables: { a: '{{b}}', b: 1 }, steps: [{ url: '/never' }, { url: '/never' }] },
  ]);
  expect(results.map(statuses)).toEqual([
    ['buggy', 'failed', 'failed', 'passed'],
    ['buggy', 'failed'],
    ['buggy', 'failed'],
    ['buggy', 'failed'],
    ['buggy', 'failed', 'skipped'],
  ]);
  expect(requests.slice(1).map(({ url }) => url)).toEqual(['/clean-up', '/own']);
  expect(code).toBe(1);
});

test('a retry repeats a wrong answer, but not a broken assertion', async () => {
  const retried = (url, key) => [{ url, retry: { attempts: 3, interval_ms: 0 }, assert: [{ key, expected: 1 }] }];
  const { results, requests } = await runAll([retried('/wrong', 'a'), retried('/broken', 'a[')]);
  expect(results.map(({ verdict, failures }) => [verdict, failures.length])).toEqual([
    ['failed', 1],
    ['buggy', 1],
  ]);
  expect(requests.map(({ url }) => url)).toEqual(['/wrong', '/wrong', '/wrong', '/broken']);
});
