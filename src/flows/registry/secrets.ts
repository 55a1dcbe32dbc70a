import { stringifyJson } from '../../json/text.ts';
import { type Json, type JsonObject, mapScalars, mapValues } from '../../json/value.ts';
import { type SuiteDocument, suiteDocument } from '../../suite/document.ts';
import { objectOf } from '../../suite/fields.ts';
import type { Suite } from '../../suite/model.ts';
import { placeholdersIn } from '../../suite/template.ts';
import { Refusal } from '../../system/errors.ts';
import { isSecretHeader, Secrets } from '../../system/secrets.ts';
import { maskSample } from '../../validate/sample.ts';
import type { RequestOptions } from '../options.ts';
import type { Session } from '../session.ts';
import { givenVariables } from '../variables.ts';

interface GivenSecret {
  name: string;
  value: string;
}

/** A shorter value could be part of any word. */
const MIN_LENGTH = 6;
/** A secret such as "password" is also a field's name, or a part of a path, and there it must stay. */
const isWord = (value: string) => value.length < MIN_LENGTH || /^[a-z]{1,12}$/i.test(value);
const VALUE_FIELDS = new Set('url query headers body form multipart variables expected expected_string'.split(' '));
const PLACEHOLDER = /(\{\{\s*[\w$.-]+\s*\}\}|<<\s*[\w$.-]+\s*>>)/;

/** The suite as it may be stored. Masking would break a request, so there a secret gives way to its variable. */
export async function withoutSecrets(suite: Suite, options: RequestOptions, session: Session): Promise<SuiteDocument> {
  const { secrets } = session;
  const given = [...(await givenVariables(options, secrets))]
    .flatMap(([name, value]) => (typeof value === 'string' && secrets.has(value) ? { name, value } : []))
    .sort((a, b) => b.value.length - a.value.length);

  const masked = suite.steps.map((step) => ({
    ...step,
    response: step.response && maskSample(step.response, secrets),
  }));
  const { steps: written, ...head } = suiteDocument({ ...suite, steps: masked });
  const about = hide(head, given) as typeof head;
  const steps = written.map((step) => hide(step, given));
  requireHidden(about, 'the suite', given);
  for (const step of steps) {
    requireHidden(step, `step "${step.name}"`, given);
    for (const [name, value] of Object.entries(objectOf(step.headers))) {
      if (!isSecretHeader(name) || !value || placeholdersIn(value).length > 0) continue;
      session.warn(
        `step "${step.name}" has its ${name} header written out, and is stored so. For a real credential, use {{name}} with --secret.`,
      );
    }
  }
  return { ...about, steps };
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
  if (value.length < MIN_LENGTH) return text;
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

/** No placeholder can stand for a secret in base64, in a key or in a number. */
function requireHidden(fields: JsonObject, where: string, given: GivenSecret[]): void {
  for (const { name, value } of given.filter((secret) => !isWord(secret.value))) {
    const own = new Secrets();
    own.add(value);
    for (const [field, content] of Object.entries(fields)) {
      const text = stringifyJson(content).replace(new RegExp(PLACEHOLDER, 'g'), ' ');
      if (own.mask(text) === text) continue;
      throw new Refusal(
        `${where} holds the secret "${name}" in its "${field}", in a form that {{${name}}} cannot replace, so nothing was stored. ` +
          'Write a {{variable}} there, and pass the value, as it is written now, with --secret.',
      );
    }
  }
}
