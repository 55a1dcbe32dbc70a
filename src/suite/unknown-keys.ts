import { isObject, isScalar, type Json, member } from '../json/value.ts';
import { nearMiss, simplify } from '../system/spelling.ts';
import { assertionType } from './assertion-types.ts';

// An unknown key is only a warning, unless passing over it would drop a check or change a request without failing anything.

/** Other tools' words for our keys. */
const SYNONYMS: Record<string, string[]> = {
  assert: ['assertions', 'assertion', 'expect', 'expects', 'expectations', 'check', 'checks', 'validate', 'verify'],
  expected: ['value', 'equals', 'expected_value'],
  key: ['jsonpath', 'field', 'header'],
  not: ['negate', 'invert'],
  rows: ['data', 'dataset', 'examples', 'iterations'],
  skip: ['disabled', 'ignore', 'pending'],
  when: ['if', 'condition'],
  query: ['params', 'parameters', 'qs', 'query_params', 'url_params'],
  body: ['json', 'data', 'payload', 'content', 'raw', 'text', 'xml', 'json_body', 'request_body'],
  extract: ['capture', 'captures'],
  username: ['user'],
  access_key_id: ['access_key'],
  secret_access_key: ['secret_key'],
  status: ['code'],
};

/** Keys that are easily indented too far, or not far enough. */
const HOMES: Record<string, string> = {
  assert: 'in a step, level with its "url"',
  response: 'in a step, level with its "url"',
  resp: 'in a step, level with its "url"',
  extract: 'in a step, level with its "url"',
  include: 'in an item of "steps"',
  steps: 'at the top of a suite, or under "spec" where there is one',
  rows: 'at the top of a suite',
  expected: 'in an item of "assert"',
  expected_string: 'in an item of "assert"',
  not: 'in an item of "assert"',
};

const STATUS_KEY = /^(?:expect(?:ed)?[-_]?)?(?:status|code|status[-_]?code)$/i;

/** What other tools call a group of checks, of steps, or a part of a request. They are compared without case and separators. */
const OF_CHECKS =
  /^(?:(?:expect|assert|validat|verif|should|check|match)[a-z]*|tests?|then|max(?:response)?(?:time|duration)(?:ms)?|schema|contains|responses?[a-z]*)$/;
const OF_STEPS = /^(?:setup|teardown|cleanup|finally|hooks|requests|scenarios?|cases|stages|scripts?)$/;
const OF_HOOKS = /^(?:before|after|pre|post)(?:all|each|request|response|script|steps)?$/;
const OF_REQUEST = /^(?:req|request|graphql|cookies|files?|attachments?|uploads?|formdata)$/;

export interface KeyVerdict {
  message: string;
  harmless?: true;
  /** The known key that it stands for. */
  meant?: string;
}

export interface KeyPlace {
  /** The keys that may stand there. */
  known: readonly string[];
  /** It stands at the top of a file that has YAML anchors, so its content may be used through aliases. */
  mayHoldAnchors: boolean;
}

export function judgeUnknownKey(key: string, value: Json, { known, mayHoldAnchors }: KeyPlace): KeyVerdict {
  const unknown = `unknown key "${key}"`;
  const home = member(HOMES, key);
  if (home !== undefined) return { message: `"${key}" would be ignored here. It belongs ${home}.` };
  const meant = known.find((name) => member(SYNONYMS, name)?.includes(key.toLowerCase())) ?? nearMiss(key, known);
  if (meant !== undefined && !(mayHoldAnchors && meant === 'rows'))
    return { message: `${unknown}. Did you mean "${meant}"?`, meant };
  const [inAssertion, inStep, inSample] = ['expected', 'assert', 'status'].map((name) => known.includes(name));
  if (inAssertion && value === null) {
    // {expected: Hello, world} is valid YAML: it expects "Hello", and has a key "world".
    return { message: `${unknown} with no value. Inside { }, a comma ends a value: quote a value that holds one.` };
  }
  if (STATUS_KEY.test(key) && (inAssertion || inStep || inSample)) {
    return { message: `${unknown}. Check a status with assert: [{type: status_code, expected: 200}].` };
  }
  if (inAssertion)
    return {
      message: `${unknown} would be ignored. An assertion has "type", "key", "expected" and "not": choose a type that says it. A note goes in "description".`,
    };
  // What is left are small mappings of settings, in which every key changes the request.
  if (!inStep && !inSample && !known.includes('name') && !known.includes('steps'))
    return { message: `${unknown}. The keys here are: ${known.join(', ')}.` };

  const remedy = remedyIfIgnored(simplify(key), value, { inStep: inStep === true, mayHoldAnchors });
  return remedy
    ? { message: `${unknown} would be ignored. ${remedy}` }
    : { message: `${unknown} is ignored.`, harmless: true };
}

/** What to do about a key that holds checks, steps or a part of a request, by its name or by what it holds. */
function remedyIfIgnored(name: string, value: Json, place: { inStep: boolean; mayHoldAnchors: boolean }) {
  if (value === null || value === '' || (!isScalar(value) && Object.keys(value).length === 0)) return undefined;
  if (place.inStep && OF_REQUEST.test(name))
    return 'Write the request with "method", "url", "query", "headers" and "body".';
  const holds = (test: (item: Json) => boolean) => !place.mayHoldAnchors && someWithin(value, test);
  if (OF_STEPS.test(name) || OF_HOOKS.test(name) || holds(isStep))
    return 'Steps go under "steps"; those after a failed one still run.';
  if (OF_CHECKS.test(name) || holds(isCheck)) return 'Checks go under the "assert" of a step.';
  return undefined;
}

function someWithin(value: Json, test: (item: Json) => boolean): boolean {
  return !isScalar(value) && (test(value) || Object.values(value).some((item) => someWithin(item, test)));
}

function isStep(item: Json): boolean {
  if (!isObject(item)) return false;
  const { url, include } = item;
  return (
    include !== undefined || (typeof url === 'string' && (url.startsWith('/') || 'method' in item || 'assert' in item))
  );
}

function isCheck(item: Json): boolean {
  if (!isObject(item)) return false;
  const isOurType = typeof item.type === 'string' && item.type.includes('_') && assertionType(item.type) !== undefined;
  return isOurType || 'expected' in item || 'expected_string' in item || 'assert' in item;
}
