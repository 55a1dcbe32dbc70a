import { randomUUID } from 'node:crypto';
import { asText, stringifyJson } from '../json/text.ts';
import { isObject, mapValues } from '../json/value.ts';
import { oneOrMany, textOf } from '../suite/fields.ts';
import { type Step, stepId, suiteId } from '../suite/model.ts';
import type { StepHook, StepMoment } from './context.ts';
import { canonicalName, type HttpRequest, type HttpResponse, headerMap, RequestError } from './http/message.ts';
import { basicLogin } from './http/proxy.ts';
import type { Transport } from './http/transport.ts';
import type { Failure, StepResult } from './results.ts';

/** Asks a receiver before and after each step. Whatever is not a clear "pass" fails the step. */
export function webhook(url: URL, transport: Transport, seconds: number): StepHook {
  const ask = async (phase: string, moment: StepMoment, extra: object = {}): Promise<Failure[]> => {
    const request: HttpRequest = {
      method: 'POST',
      url: url.origin + url.pathname + url.search,
      headers: [['Content-Type', 'application/json'], ...basicLogin(url, 'Authorization')],
      body: Buffer.from(stringifyJson({ request: { phase, ...describeMoment(moment), ...extra } })),
    };
    let problem: Pick<Failure, 'message' | 'actual'> | undefined;
    try {
      problem = objection(await transport.send(request, { remainingMs: seconds * 1000, seconds }));
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      problem = { message: `gave no reply: ${error.message}` };
    }
    if (problem === undefined) return [];
    const message = `the webhook (${phase}) ${problem.message}`;
    return [{ ...problem, type: 'webhook', blame: 'app', message, at: moment.step.at }];
  };

  return {
    before: (moment) => ask('PreExecute', moment),
    after: (moment, result) =>
      ask('PostExecute', moment, {
        responseReceived: describeResponse(result),
        stepPassed: result.failures.length === 0 && result.skipReason === undefined,
        assertionFailures: describeFailures(result),
      }),
  };
}

function objection(response: HttpResponse): Pick<Failure, 'message' | 'actual'> | undefined {
  const actual = response.text || undefined;
  if (response.status !== 200) return { message: `replied with status ${response.status} instead of 200`, actual };
  const outer = safeJson(response);
  // A reply that has a verdict both bare and wrapped passes only if both do.
  const replies = (isObject(outer) ? [outer, outer.response] : []).filter(isObject).filter((reply) => 'pass' in reply);
  if (replies.length === 0 || replies.some(({ pass }) => typeof pass !== 'boolean'))
    return { message: 'replied without a boolean "pass"', actual };
  const refusal = replies.find(({ pass }) => !pass);
  return refusal && { message: `refused the step: ${textOf(refusal.reason) ?? 'no reason given'}` };
}

function safeJson(response: HttpResponse) {
  try {
    return response.json;
  } catch {
    return undefined;
  }
}

// Receivers are often typed Go structs, so every field is always there, with one type.

const requestIds = new WeakMap<HttpRequest, string>();

function requestId(request: HttpRequest): string {
  const id = requestIds.get(request) ?? randomUUID();
  requestIds.set(request, id);
  return id;
}

function describeMoment({ suite, step, index, request, earlier }: StepMoment) {
  const { name, description, steps } = suite;
  return {
    testSuiteInfo: { id: suiteId(suite), name, description, steps: steps.map(describeStep) },
    currentStep: describeStep(step, index),
    stepIndex: index,
    executedSteps: earlier.map((result) => ({
      stepName: result.step.name,
      pass: result.status === 'passed',
      requestSent: result.request && result.connected !== undefined ? describeRequest(result.request) : null,
      responseReceived: result.response ? describeResponse(result) : null,
      assertionFailures: describeFailures(result),
    })),
    requestToSend: describeRequest(request),
  };
}

function describeStep(step: Step, index: number) {
  const { name, description, method, url, extract, response } = step;
  return {
    id: stepId(step, index),
    name,
    description,
    method,
    url,
    body: textOf(step.body) ?? '',
    headers: mapValues(step.headers, (value) =>
      oneOrMany(value ?? [])
        .map(asText)
        .join(', '),
    ),
    extract,
    assert: step.assert.map(({ type, key, expected }) => {
      const text = expected === undefined ? '' : asText(expected);
      return { type, key, expected: expected ?? null, expected_string: text };
    }),
    resp: { status: response?.status ?? 0, headers: response?.headers ?? {}, body: response?.body ?? '' },
  };
}

function describeRequest(request: HttpRequest) {
  const { method, url, headers, body } = request;
  return { method, url, headers: headerMap(headers), body: body?.toString() ?? '', reqId: requestId(request) };
}

/** When no response came, the status is 0. */
function describeResponse({ request, response }: Readonly<StepResult>) {
  return {
    status: response?.status ?? 0,
    headers: headerMap(response?.headers ?? [], canonicalName),
    body: response?.text ?? '',
    reqId: request ? requestId(request) : '',
  };
}

function describeFailures({ index, failures }: Readonly<StepResult>) {
  return failures.map(({ assertionIndex = -1, type, key = '', expected = '', actual = '', message }) => ({
    stepIndex: index,
    assertionIndex,
    type,
    key,
    expected,
    actual,
    error: message,
  }));
}
