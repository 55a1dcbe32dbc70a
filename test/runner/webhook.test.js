import { expect, test } from 'vitest';
import { freePort, serve } from '../support/server.js';
import { equal, like, runCases, status } from './http/cases.js';

async function receiver(reply) {
  const events = [];
  const server = await serve(({ body }, res) => {
    events.push(JSON.parse(body).request);
    return reply(events.at(-1), res);
  });
  return { ...server, events };
}

test('each step is posted twice, with every field of the contract and nothing masked', async () => {
  const app = await serve((_request, res) => res.writeHead(201, { 'x-trace-id': ['a', 'b'] }).end('{"id":7}'));
  const hook = await receiver(() => ({ pass: true }));
  const authored = { id: 's1', name: 'create', description: 'first', method: 'POST', url: '/orders' };
  const headers = { Authorization: 'Bearer {{key}}', 'X-Count': 2 };
  const response = { status: 201, headers: { 'X-Size': 1 }, body: { id: 1 } };
  const steps = [
    {
      ...authored,
      headers,
      body: { key: '{{key}}' },
      extract: { id: '$.id' },
      assert: [status(201), equal('$.id', 8)],
      response,
    },
    { name: 'read', url: '/orders/{{id}}' },
  ];
  const args = [
    '--webhook-url',
    `${hook.url.replace('//', '//me:hook-word@')}/in?a=1`,
    '--secret',
    'key=hush-hush',
    '-H',
    'X-Tenant: 7',
  ];
  const { code, report } = await runCases(app.url, { orders: steps }, { args });
  expect(code).toBe(1);
  expect(hook.requests[0]).toMatchObject({
    method: 'POST',
    url: '/in?a=1',
    headers: { 'content-type': 'application/json', authorization: `Basic ${btoa('me:hook-word')}` },
  });
  expect(hook.requests[0].headers).not.toHaveProperty('x-tenant');
  expect(hook.events.map(({ phase, stepIndex }) => phase + stepIndex)).toEqual([
    'PreExecute0',
    'PostExecute0',
    'PreExecute1',
    'PostExecute1',
  ]);

  const [before, after, next, last] = hook.events;
  const currentStep = {
    ...authored,
    headers: { Authorization: 'Bearer {{key}}', 'X-Count': '2' },
    body: '{"key":"{{key}}"}',
    extract: { id: '$.id' },
    assert: [
      { type: 'status_code', key: '', expected: 201, expected_string: '201' },
      { type: 'json_strict_equal', key: '$.id', expected: 8, expected_string: '8' },
    ],
    resp: { status: 201, headers: { 'X-Size': '1' }, body: '{"id":1}' },
  };
  const { reqId } = before.requestToSend;
  const requestSent = {
    method: 'POST',
    url: `${app.url}/orders`,
    headers: { 'X-Tenant': '7', Authorization: 'Bearer hush-hush', 'X-Count': '2', 'Content-Type': 'application/json' },
    body: '{"key":"hush-hush"}',
    reqId,
  };
  expect(before).toEqual({
    phase: 'PreExecute',
    testSuiteInfo: {
      id: report.per_suite[0].suite_id,
      name: 'orders',
      description: '',
      steps: [currentStep, next.currentStep],
    },
    currentStep,
    stepIndex: 0,
    executedSteps: [],
    requestToSend: requestSent,
  });
  const responseReceived = {
    status: 201,
    headers: expect.objectContaining({ 'X-Trace-Id': 'a, b' }),
    body: '{"id":7}',
    reqId,
  };
  const assertionFailures = [
    {
      stepIndex: 0,
      assertionIndex: 1,
      type: 'json_strict_equal',
      key: '$.id',
      expected: '8',
      actual: '7',
      error: like(/./),
    },
  ];
  expect(after).toEqual({ ...before, phase: 'PostExecute', responseReceived, stepPassed: false, assertionFailures });
  expect(next.executedSteps).toEqual([
    { stepName: 'create', pass: false, requestSent, responseReceived, assertionFailures },
  ]);
  expect(last).toMatchObject({
    stepPassed: true,
    assertionFailures: [],
    requestToSend: { url: `${app.url}/orders/7`, body: '' },
  });
  expect(last.requestToSend.reqId).not.toBe(reqId);
});

const NO_VERDICT = like(/without a boolean "pass"/);
const REPLIES = {
  bare: [() => ({ pass: true }), 'passed'],
  wrapped: [() => ({ response: { pass: true } }), 'passed'],
  refused: [() => ({ pass: false, reason: 'no row' }), like(/refused the step: no row/)],
  'refused-wrapped': [() => ({ response: { pass: false } }), like(/no reason given/)],
  divided: [() => ({ pass: true, response: { pass: false, reason: 'inner' } }), like(/inner/)],
  string: [() => ({ pass: 'true' }), NO_VERDICT],
  number: [() => ({ response: { pass: 1 } }), NO_VERDICT],
  object: [() => ({}), NO_VERDICT],
  true: [() => true, NO_VERDICT],
  empty: [(res) => res.end(), NO_VERDICT],
  deep: [(res) => res.end('['.repeat(500) + ']'.repeat(500)), NO_VERDICT],
  created: [(res) => res.writeHead(201).end('{"pass":true}'), like(/status 201/)],
  redirect: [(res) => res.writeHead(307, { location: '/' }).end(), like(/status 307/)],
  dropped: [(res) => res.destroy(), like(/gave no reply/)],
  silent: [() => undefined, like(/gave no reply: timed out/)],
};

test.each(['PreExecute', 'PostExecute'])('only a clear pass at %s lets a step pass', async (when) => {
  const app = await serve(() => ({}));
  const hook = await receiver(({ phase, testSuiteInfo }, res) =>
    phase === when ? REPLIES[testSuiteInfo.name][0](res) : { pass: true },
  );
  const names = Object.keys(REPLIES);
  const cases = Object.fromEntries(names.map((name) => [name, { url: `/${name}` }]));
  const { outcomes } = await runCases(app.url, cases, { args: ['--webhook-url', hook.url, '--timeout', '2'] });
  expect(outcomes).toEqual(Object.fromEntries(names.map((name) => [name, REPLIES[name][1]])));
  expect(app.requests.map(({ url }) => url.slice(1))).toEqual(when === 'PreExecute' ? ['bare', 'wrapped'] : names);
});

test('a step that got no response is posted with status 0, and stays failed', async () => {
  const app = await serve((_request, res) => res.destroy());
  const hook = await receiver(() => ({ pass: true }));
  const { code } = await runCases(app.url, { reset: { url: '/' } }, { args: ['--webhook-url', hook.url] });
  expect(code).toBe(1);
  expect(hook.events[1]).toMatchObject({
    responseReceived: { status: 0, body: '' },
    stepPassed: false,
    assertionFailures: [{ type: 'request', assertionIndex: -1, expected: '', actual: '' }],
  });
});

test('a receiver that is down fails the step, and is not taken for the app', async () => {
  const app = await serve(() => ({}));
  const args = ['--webhook-url', `http://127.0.0.1:${await freePort()}`];
  const { code, outcomes } = await runCases(app.url, { any: { url: '/' } }, { args });
  expect([code, outcomes.any, app.requests]).toEqual([1, like(/webhook .* connection refused/), []]);
});
