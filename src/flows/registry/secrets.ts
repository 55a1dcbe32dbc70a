import { stringifyJson } from '../../json/text.ts';
import { type Json, type JsonObject, mapScalars, mapValues } from '../../json/value.ts';
import { readAuth } from '../../suite/auth.ts';
import { type SuiteDocument, suiteDocument } from '../../suite/document.ts';
import { listOf, objectOf } from '../../suite/fields.ts';
import type { Suite } from '../../suite/model.ts';
import { inside, type Problem } from '../../suite/source.ts';
import { MIN_LEARNED_LENGTH, Secrets } from '../../system/secrets.ts';
import { literalCredentials } from '../../validate/rules/literal-credential.ts';
import { maskSample } from '../../validate/sample.ts';
import { atStep } from '../../validate/subject.ts';
import type { RequestOptions } from '../options.ts';
import type { Session } from '../session.ts';
import { givenVariables } from '../variables.ts';

interface GivenSecret {
  name: string;
  value: string;
}

/** A secret such as "password" is also a field's name, or a part of a path, and there it must stay. */
const isWord = (value: string) => value.length < MIN_LEARNED_LENGTH || /^[a-z]{1,12}$/i.test(value);
const VALUE_FIELDS = new Set(
  'url query headers body form multipart auth rows variables expected expected_string'.split(' '),
);
const PLACEHOLDER = /(\{\{\s*[\w$.-]+\s*\}\}|<<\s*[\w$.-]+\s*>>)/;

/** The suite as it may be stored. Masking would break a request, so there a secret gives way to its variable. */
export async function withoutSecrets(suite: Suite, options: RequestOptions, session: Session): Promise<SuiteDocument> {
  return hiddenDocument(suite, await givenSecrets(options, session), session.secrets);
}

/** The secrets that `withoutSecrets` would leave in the suite. */
export async function secretsLeftIn(suite: Suite, options: RequestOptions, session: Session): Promise<Problem[]> {
  const given = await givenSecrets(options, session);
  const { steps, ...about } = hiddenDocument(suite, given, session.secrets);
  const literal = literalCredentials({
    ...suite,
    variables: suite.variables.map((variable) => ({ ...variable, value: about.variables[variable.name] ?? null })),
    auth: readAuth(about.auth, suite.at),
    rows: suite.rows && { ...suite.rows, values: listOf(about.rows).map(objectOf) },
    steps: suite.steps.map((step, index) => ({
      ...step,
      headers: objectOf(steps[index]?.headers),
      auth: readAuth(steps[index]?.auth, step.at),
    })),
  });
  for (const credential of literal.flatMap(({ credentials }) => credentials)) session.secrets.add(credential);

  const rule = 'literal-credential';
  const disguised = given.flatMap((secret) => {
    const fieldsIn = finderOf(secret);
    const message =
      `the secret "${secret.name}" is here in a form that {{${secret.name}}} cannot replace. ` +
      'Write a {{variable}} in its place, and pass the value, as it is written now, with --secret.';
    return [
      ...fieldsIn(about).map((field) => ({ rule, message, at: inside(suite.at, field) })),
      ...suite.steps.flatMap((step, index) =>
        fieldsIn(steps[index] ?? {}).map((field) => atStep(rule, step, index, message, field)),
      ),
    ];
  });
  return [...literal, ...disguised];
}

/** The longest first, because one may be a part of another. */
async function givenSecrets(options: RequestOptions, { secrets }: Session): Promise<GivenSecret[]> {
  return [...(await givenVariables(options, secrets))]
    .flatMap(([name, value]) => (typeof value === 'string' && secrets.has(value) ? { name, value } : []))
    .sort((a, b) => b.value.length - a.value.length);
}

function hiddenDocument(suite: Suite, given: GivenSecret[], secrets: Secrets): SuiteDocument {
  const masked = suite.steps.map((step) => ({
    ...step,
    response: step.response && maskSample(step.response, secrets),
  }));
  const { steps, ...about } = suiteDocument({ ...suite, steps: masked });
  return { ...(hide(about, given) as typeof about), steps: steps.map((step) => hide(step, given)) };
}

function hide(fields: JsonObject, given: GivenSecret[]): JsonObject {
  return mapValues(fields, (value, field): Json => {
    if (field === 'assert' && Array.isArray(value)) return value.map((one) => hide(objectOf(one), given));
    return mapScalars(value, (scalar) =>
      typeof scalar === 'string' ? given.reduce((text, secret) => named(text, field, secret), scalar) : scalar,
    );
  });
}

function named(text: string, field: string, { name, value }: GivenSecret): string {
  const placeholder = () => `{{${name}}}`;
  if (isWord(value) && !VALUE_FIELDS.has(field)) return text;
  if (text === value) return placeholder();
  if (value.length < MIN_LEARNED_LENGTH) return text;
  // Rendering escapes a value for its place, so these spellings come back as they were.
  const escaped = field === 'url' ? encodeURIComponent(value) : field === 'body' && stringifyJson(value).slice(1, -1);
  const spellings = isWord(value)
    ? [new RegExp(`(?<=:\\s?")${value}(?=")|(?<==|^Bearer )${value}(?=&|$)`, 'g')]
    : [escaped || value, value];
  return spellings.reduce<string>(
    (rest, spelling) =>
      rest
        .split(PLACEHOLDER)
        .map((piece, index) => (index % 2 === 1 ? piece : piece.replaceAll(spelling, placeholder)))
        .join(''),
    text,
  );
}

/** Finds the fields that still hold a secret: no placeholder can stand for one in base64, in a key or in a number. */
function finderOf({ value }: GivenSecret): (fields: JsonObject) => string[] {
  if (isWord(value)) return () => [];
  const own = new Secrets();
  own.add(value);
  return (fields) =>
    Object.entries(fields).flatMap(([field, content]) => {
      const text = stringifyJson(content).replace(new RegExp(PLACEHOLDER, 'g'), ' ');
      return own.mask(text) === text ? [] : field;
    });
}
