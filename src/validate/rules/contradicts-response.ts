import { asText, stringifyJson } from '../../json/text.ts';
import { isScalar, type Json } from '../../json/value.ts';
import type { CheckInput } from '../../runner/assert/check.ts';
import { evaluate } from '../../runner/assert/evaluate.ts';
import { expectedOf, expectedText } from '../../runner/assert/expected.ts';
import { extractFrom } from '../../runner/extract.ts';
import { toFailure } from '../../runner/faults.ts';
import type { HttpResponse } from '../../runner/http/message.ts';
import { lookUp, prefixOf } from '../../runner/lookup/index.ts';
import { renderPath } from '../../runner/render.ts';
import type { Failure } from '../../runner/results.ts';
import { isStatusAssertion } from '../../suite/assertion-types.ts';
import { isGenerator, type Sample, type Step } from '../../suite/model.ts';
import { inside, type Problem } from '../../suite/source.ts';
import { placeholdersIn } from '../../suite/template.ts';
import { ANY_VALUES, isPathOpen, sampleResponse } from '../sample.ts';
import type { Rule } from '../subject.ts';
import { ANY, couldContain, couldEqual, couldInclude, hasWildcard } from '../wildcards.ts';

const NO_SAMPLE: Sample = { status: undefined, headers: {}, body: undefined };

/**
 * Runs the runner's own checks on the sample. A failure counts only when no value for a placeholder, and nothing that
 * the sample leaves out, could mend it. Broken paths, patterns and schemas come to light on the way.
 */
export const contradictsResponse: Rule = async ({ suite }) => {
  const problems: Problem[] = [];
  for (const [stepIndex, step] of suite.steps.entries()) {
    const sample = step.response ?? NO_SAMPLE;
    const response = sampleResponse(sample);
    const failures = [
      ...(await failedAssertions(step, sample, response)),
      ...(await failedExtracts(step, sample, response)),
    ];
    for (const { blame, message, at } of failures) {
      const [rule, text] =
        blame === 'suite'
          ? ['structure', `${message}.`]
          : [
              'contradicts-response',
              `this cannot hold on the step's own "response": ${message}. Correct whichever of the two is wrong.`,
            ];
      problems.push({ rule, message: text.replaceAll(ANY, '…'), at, stepIndex, stepName: step.name });
    }
  }
  return problems;
};

async function failedAssertions(step: Step, sample: Sample, response: HttpResponse): Promise<Failure[]> {
  const failures: Failure[] = [];
  const request = { method: step.method, url: step.url, headers: [] };
  for (const assertion of step.assert) {
    const input = { assertion, values: ANY_VALUES, request, response };
    const failure = await evaluate(step, input);
    if (failure && (await isCertain(failure, input, sample))) failures.push(failure);
  }
  return failures;
}

async function failedExtracts(step: Step, sample: Sample, response: HttpResponse): Promise<Failure[]> {
  const failures: Failure[] = [];
  for (const [name, source] of Object.entries(step.extract)) {
    if (isGenerator(source)) continue;
    await extractFrom(response, source, ANY_VALUES).catch((error) => {
      const failure = toFailure(error, 'extract', inside(step.at, 'extract', name));
      const isSure =
        failure.blame === 'suite' ? placeholdersIn(source).length === 0 : !isKeyOpen(source, sample, response);
      if (isSure) failures.push(failure);
    });
  }
  return failures;
}

async function isCertain({ blame }: Failure, input: CheckInput, sample: Sample): Promise<boolean> {
  const { assertion, response } = input;
  const { type, key, expected = null, not } = assertion;
  const isLiteral = placeholdersIn([key, expected]).length === 0;
  if (type === 'custom_functions') {
    return (
      isLiteral &&
      sample.body !== undefined &&
      !hasWildcard(response.text) &&
      readsOnlyTheBody(asText(expected), sample)
    );
  }
  if (blame === 'suite') return isLiteral;
  if (isStatusAssertion(type)) return sample.status !== undefined;
  if (type === 'response_time') return false;

  const isHeader = type.startsWith('header_');
  if (isHeader ? response.header(key) === undefined : sample.body === undefined || response.text === ANY) return false;
  let actual: Json | undefined = isHeader ? response.header(key) : response.text;
  if (!isHeader && type !== 'body_contains') {
    if (isKeyOpen(key, sample, response)) return false;
    actual = (await lookUp(key, response, ANY_VALUES).catch(() => undefined))?.value;
  }
  if (actual === undefined || type.endsWith('_exists') || (isLiteral && !hasWildcard(actual))) return true;
  return !not && !couldHold(input, actual);
}

/** Whether the sample leaves open what a key would find in a real answer. */
function isKeyOpen(key: string, { body }: Sample, response: HttpResponse): boolean {
  if (body === undefined || response.text === ANY) return true;
  const kind = prefixOf(key)?.kind;
  if (kind === undefined) return isPathOpen(renderPath(key, ANY_VALUES), response.json);
  // Samples seldom list every header, so a missing one says nothing.
  return kind === 'header' || kind === 'cookie' || hasWildcard(response.text) || placeholdersIn(key).length > 0;
}

function couldHold(input: CheckInput, actual: Json): boolean {
  const { value, parsed = value } = expectedOf(input);
  const items = Array.isArray(actual) ? actual : [];
  const someItem = () => items.some((item) => couldContain(item, parsed));
  switch (input.assertion.type) {
    case 'json_equal':
    case 'json_strict_equal':
    case 'header_equal':
      return couldEqual(actual, value) || couldEqual(actual, parsed);
    case 'header_contains':
    case 'body_contains':
      return couldInclude(asText(actual), expectedText(input));
    case 'json_contains':
      if (isScalar(parsed))
        return couldInclude(typeof actual === 'string' ? actual : stringifyJson(actual), asText(parsed));
      return typeof actual === 'string' || couldContain(actual, parsed) || someItem();
    case 'json_array_contains':
      return actual === ANY || someItem();
    default:
      return true;
  }
}

/** A function may also read the request, a header, the clock or chance, and a sample tells nothing of those. */
function readsOnlyTheBody(code: string, { status }: Sample): boolean {
  const [, request] = /^[^(]*\(\s*([^,)]*?)\s*,/.exec(code) ?? [];
  const usesRequest =
    request !== undefined && (!/^\w+$/.test(request) || code.split(new RegExp(`\\b${request}\\b`)).length > 2);
  return status !== undefined && !usesRequest && !/\b(?:headers|Date|random|arguments)\b/.test(code);
}
