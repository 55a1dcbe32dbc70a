import { pathOf } from '../../json/path/parse.ts';
import { stringifyJson } from '../../json/text.ts';
import type { Json, JsonObject } from '../../json/value.ts';
import type { RunContext } from '../../runner/context.ts';
import { type HttpRequest, HttpResponse } from '../../runner/http/message.ts';
import { judge } from '../../runner/judge.ts';
import type { SuiteResult } from '../../runner/results.ts';
import { Scope } from '../../runner/scope.ts';
import { runSuite } from '../../runner/suite.ts';
import type { Step, Suite } from '../../suite/model.ts';
import { Noise } from '../../suite/noise.ts';
import { readStep } from '../../suite/step.ts';
import { asLiteral } from '../../suite/template.ts';
import { isSecretField, type Secrets } from '../../system/secrets.ts';
import { candidates, fieldsOf, type Pair, type Surroundings } from './fields.ts';
import { type Mutation, mutationsAt, otherStatus } from './mutations.ts';

const MAX_FIELDS = 500;

/** A step as one run saw it. */
interface Captured {
  request: HttpRequest;
  response: HttpResponse;
  variables: ReadonlyMap<string, Json>;
}

export interface CapturedRun {
  result: SuiteResult;
  /** Undefined for a step that was skipped. */
  steps: (Captured | undefined)[];
}

export interface Miss {
  path: string;
  mutation: Mutation;
  suggestion: JsonObject;
}

export async function capture(suite: Suite, context: RunContext): Promise<CapturedRun> {
  const scopes: Captured['variables'][] = [];
  const before = async ({ index, scope }: { index: number; scope: Scope }) => {
    scopes[index] = scope.snapshot();
    return [];
  };
  const result = await runSuite(suite, { ...context, hooks: [...context.hooks, { before }] });
  const steps = result.steps.map(({ index, status, request, response }) =>
    request && response && status !== 'skipped'
      ? { request, response, variables: scopes[index] ?? new Map() }
      : undefined,
  );
  return { result, steps };
}

/**
 * Alters run 2's answer in every way, and judges the step again. No request is sent. The suite's rows share the step, so
 * what is suggested for it must hold in `ofOtherRows` too.
 */
export async function scoreStep(
  step: Step,
  runs: Pair<Captured>,
  ofOtherRows: readonly Captured[],
  secrets: Secrets,
  appHost: string,
) {
  const [first, second] = runs;
  const score = { caught: 0, missed: [] as Miss[], isPartial: false };
  const failuresOf = async (tried: Step, { request, response, variables }: Captured, answer = response) =>
    (await judge(tried, request, answer, new Scope(variables))).failures;
  const fails = async (tried: Step, run: Captured, answer?: HttpResponse) =>
    (await failuresOf(tried, run, answer)).length > 0;

  const holdsInAll = async (tried: Step) => {
    for (const run of ofOtherRows) if (await fails(tried, run)) return false;
    return true;
  };

  /** A change counts only if some assertion that both runs pass would catch it. */
  const attempt = async (
    path: string,
    mutation: Mutation,
    answer: HttpResponse,
    options: JsonObject[],
    judged = step,
  ) => {
    answer.timeMs = second.response.timeMs;
    answer.earlierCookies = second.response.earlierCookies;
    const isCaught = await fails(judged, second, answer);
    for (const suggestion of options) {
      const alone = readStep(
        { url: '/', assert: [{ type: 'status_code', expected: 100, not: true }, suggestion] },
        step.at,
        [],
      );
      if ((await fails(alone, first)) || (await fails(alone, second)) || !(await fails(alone, second, answer)))
        continue;
      if (!isCaught && !(await holdsInAll(alone))) continue;
      if (isCaught) score.caught++;
      else score.missed.push({ path, mutation, suggestion });
      return;
    }
  };
  const { status, headers, bytes, json, text, isBinary } = second.response;
  const isPrivate = (value: string, key = '') =>
    isSecretField(key) || secrets.mask(value) !== value || value.includes(appHost);

  const statuses = [...new Set([first.response.status, status])];
  const byStatus: JsonObject[] = [
    { type: 'status_code', expected: status },
    { type: 'status_code_in', expected: statuses },
  ];
  await attempt('status', 'status changed', new HttpResponse(otherStatus(statuses), headers, bytes), byStatus);

  const earlier = first.response.json;
  if (json === undefined || earlier === undefined) {
    const start = /\S.{0,40}/.exec(isBinary ? '' : text)?.[0];
    const byText: JsonObject[] =
      start && !isPrivate(text) ? [{ type: 'body_contains', expected: asLiteral(start) }] : [];
    await attempt('body', 'body emptied', new HttpResponse(status, headers, Buffer.alloc(0)), byText);
    return score;
  }
  const indent = /^\s*[[{]\r?\n( +)/.exec(text)?.[1]?.length;
  const withBody = (body: Json) =>
    new HttpResponse(status, headers, Buffer.from(`\ufeff${stringifyJson(body, indent)}`));
  // An assertion on the text may fail only because the body is written anew, and would seem to catch every change.
  const upset = await failuresOf(step, second, withBody(json));
  const fair = {
    ...step,
    assert: step.assert.filter(({ index }) => !upset.some(({ assertionIndex }) => assertionIndex === index)),
  };
  const noise = new Noise(step.noise);
  const around: Surroundings = {
    variables: [first.variables, second.variables],
    isPrivate,
    isNoise: (trail) => noise.covers(trail),
  };
  const fields = [...fieldsOf([earlier, json])].filter(({ trail }) => !isPrivate(pathOf(trail)));
  score.isPartial = fields.length > MAX_FIELDS;
  for (const field of fields.slice(0, MAX_FIELDS)) {
    const options = candidates(field, around);
    for (const [mutation, body] of mutationsAt(json, field.trail, field.values[1])) {
      await attempt(pathOf(field.trail), mutation, withBody(body), options, fair);
    }
  }
  return score;
}
