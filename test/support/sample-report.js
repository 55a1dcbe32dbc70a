const BASE_URL = 'http://localhost:3000';
const JSON_HEADERS = { 'content-type': 'application/json' };

/** Markup, a terminal escape, a NUL, a lone surrogate, a non-character and a right-to-left override. */
export const AWKWARD_TEXT = '</script><!--<script><img src=x>"]]>&amp;\u001b[31m\u0000\ud800\uffff\u202e😀';

export function step(name, fields = {}) {
  const call = { method: 'GET', url: `${BASE_URL}/orders/7`, actual_status: 200 };
  return { step_name: name, status: 'passed', ...call, duration_ms: 12, ...fields };
}

export function failure(fields = {}) {
  return {
    type: 'status_code',
    key: '',
    expected: '201',
    actual: '500',
    error: 'expected status 201, got 500',
    blame: 'app',
    file: 'reprise/tests/orders.yaml',
    line: 14,
    source: '      - {type: status_code, expected: 201}',
    ...fields,
  };
}

/** A step with `failures`, which `report` moves into `failed_steps`; `details` goes there with them. */
export function failing(name, failures = [failure()], details = {}) {
  const { method = 'GET', url = `${BASE_URL}/orders/7`, actual_status = 500 } = details;
  return step(name, { status: 'failed', method, url, actual_status, failures, details });
}

/** For a flaky suite, `steps` is the first attempt. */
export function suite(name, verdict, steps) {
  return { name, verdict, steps };
}

export function report(suites, fields = {}) {
  const built = suites.map(buildSuite);
  const failed = suites.filter(({ verdict }) => verdict === 'failed' || verdict === 'buggy').length;
  return {
    format_version: 1,
    kind: 'test_suite_run',
    test_run_id: '20260314-092653-7f3a',
    status: failed > 0 ? 'has_failures' : 'all_passed',
    started_at: '2026-03-14T09:26:53.120Z',
    duration_ms: 1840,
    base_url: BASE_URL,
    total_suites: suites.length,
    passed_suites: suites.length - failed,
    failed_suites: failed,
    not_run_suites: 0,
    per_suite: built.map(({ summary }) => summary),
    ...(failed > 0 && { failed_steps: built.flatMap(({ failedSteps }) => failedSteps) }),
    ...fields,
  };
}

function buildSuite({ name, verdict, steps }, number) {
  const identity = { suite_id: `id-${number}`, suite_name: name, file: `reprise/tests/${name}.yaml` };
  const failedSteps = steps.flatMap((each, index) => (each.failures ? [buildFailedStep(identity, each, index)] : []));
  const flaky = verdict === 'flaky';
  const last = steps.map(({ failures, details, ...each }) => (flaky ? step(each.step_name) : each));
  const count = (status) => last.filter((each) => each.status === status).length;
  const summary = {
    ...identity,
    verdict,
    total_steps: steps.length,
    passed_steps: count('passed'),
    failed_steps: count('failed'),
    skipped_steps: count('skipped'),
    duration_ms: 12 * steps.length,
    attempts: flaky ? 2 : 1,
    steps: last,
    ...(flaky && { flaky_failures: failedSteps }),
  };
  return { summary, failedSteps: flaky ? [] : failedSteps };
}

function buildFailedStep(identity, { step_name, method, url, actual_status, failures, details }, index) {
  return {
    ...identity,
    step_id: `step-${index}`,
    step_name,
    step_index: index,
    line: 9,
    method,
    url,
    expected_status: null,
    actual_status,
    diff: '',
    error: failures.map(({ error }) => error).join('; '),
    assertion_failures: failures,
    authored_assertions: [],
    authored_response_body: '',
    request: { method, url, headers: { accept: '*/*' }, body: '' },
    response: { status: actual_status, headers: JSON_HEADERS, body: '{"error":"out of stock"}' },
    curl: `curl '${url}'`,
    ...details,
    ...(details.actual_status === null && { actual_status: null, response: undefined }),
  };
}

export const ORDER_CURL = `curl -X POST '${BASE_URL}/orders' -H 'content-type: application/json' --data-raw '{"sku":"sku-41","qty":2}'`;

function wrongOrder() {
  const url = `${BASE_URL}/orders`;
  const actual = '{"id":9007199254740992,"sku":"sku-41","qty":2,"total":19.90,"tags":["gift","sale"]}';
  const wrongBody = failure({
    type: 'json_equal',
    key: '$',
    expected: '{"sku":"sku-41","id":9007199254740993,"qty":2,"total":19.90,"tags":["gift"]}',
    actual,
    error: 'the body is not the expected value',
    line: 15,
    source: '      - {type: json_equal, key: $, expected: "{{order}}"}',
  });
  return failing('place an order', [failure({ actual: '200', error: 'expected status 201, got 200' }), wrongBody], {
    method: 'POST',
    url,
    actual_status: 200,
    request: { method: 'POST', url, headers: JSON_HEADERS, body: '{"sku":"sku-41","qty":2}' },
    response: { status: 200, headers: { ...JSON_HEADERS, 'x-trace-id': 'c0ffee' }, body: actual },
    curl: ORDER_CURL,
  });
}

/** A run with every verdict and every kind of step. */
export function sampleReport() {
  const nothingCompared = { expected: '', actual: '' };
  const unsent = { actual_status: null, request: undefined, curl: undefined };
  const undefinedVariable = failure({
    ...nothingCompared,
    type: 'template',
    key: 'cupon',
    error: 'the variable "cupon" is not defined',
    blame: 'suite',
    file: 'reprise/tests/coupons.yaml',
    line: 6,
    source: '    url: /coupons/{{cupon}}',
  });
  const reset = failure({ ...nothingCompared, type: 'request', error: 'the connection was reset', source: '' });
  const health = step('is up', {
    url: `${BASE_URL}/health`,
    request: { method: 'GET', url: `${BASE_URL}/health`, headers: { accept: '*/*' }, body: '' },
    response: { status: 200, headers: JSON_HEADERS, body: '{"ok":true,"uptime":1.50}' },
  });
  return report([
    suite('health', 'passed', [health]),
    suite('search', 'flaky', [step('add a product'), failing('find it')]),
    suite('coupons', 'buggy', [failing('redeem a coupon', [undefinedVariable], unsent)]),
    suite('orders', 'failed', [
      step('log in', { method: 'POST', url: `${BASE_URL}/login` }),
      wrongOrder(),
      step('read it back', { status: 'skipped', actual_status: null, reason: 'needs order_id' }),
      failing('clean up', [reset], { method: 'DELETE', actual_status: null }),
    ]),
    suite('users', 'passed', [step('sign up'), step('read the profile'), step('close the account')]),
  ]);
}

/** Three suites with one id and name, as copies of a file have: one passes, and two fail differently. */
export function twinsReport() {
  const failed = (error) => suite('twin', 'failed', [failing('a', [failure({ error })])]);
  const run = report([suite('twin', 'passed', [step('a')]), failed('first'), failed('second')]);
  for (const each of [...run.per_suite, ...run.failed_steps]) each.suite_id = 'same';
  return run;
}

/** Suites of five steps, of which the first `failed` fail in their last step. */
export function largeReport(suites, failed) {
  const names = ['create', 'read', 'update', 'read again'];
  return report(
    Array.from({ length: suites }, (_, index) =>
      suite(`suite-${index}-of-many`, index < failed ? 'failed' : 'passed', [
        ...names.map((name) => step(name)),
        index < failed ? failing('delete') : step('delete'),
      ]),
    ),
  );
}
