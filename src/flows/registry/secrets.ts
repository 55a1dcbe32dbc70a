import { type JsonObject, mapScalars, mapValues } from '../../json/value.ts';
import { type SuiteDocument, suiteDocument } from '../../suite/document.ts';
import { objectOf } from '../../suite/fields.ts';
import type { Suite } from '../../suite/model.ts';
import { placeholdersIn } from '../../suite/template.ts';
import { isSecretHeader } from '../../system/secrets.ts';
import { maskSample } from '../../validate/sample.ts';
import type { RequestOptions } from '../options.ts';
import type { Session } from '../session.ts';
import { givenVariables } from '../variables.ts';

/** A shorter value could be part of any word. */
const MIN_LENGTH = 6;

/** The suite as it may be stored. Masking would break a request, so there a secret gives way to its variable. */
export async function withoutSecrets(suite: Suite, options: RequestOptions, session: Session): Promise<SuiteDocument> {
  const { secrets } = session;
  const variables = [...(await givenVariables(options, secrets))].flatMap(([name, value]) =>
    typeof value === 'string' && secrets.has(value) ? { name, value } : [],
  );
  const named = (text: string) =>
    variables.reduce(
      (rest, { name, value }) =>
        value.length >= MIN_LENGTH || value === rest ? rest.replaceAll(value, `{{${name}}}`) : rest,
      text,
    );
  const hide = (fields: JsonObject) =>
    mapValues(fields, (value) => mapScalars(value, (scalar) => (typeof scalar === 'string' ? named(scalar) : scalar)));

  const masked = suite.steps.map((step) => ({
    ...step,
    response: step.response && maskSample(step.response, secrets),
  }));
  const document = suiteDocument({ ...suite, steps: masked });
  const steps = document.steps.map(hide);
  for (const step of steps) {
    for (const [name, value] of Object.entries(objectOf(step.headers))) {
      if (!isSecretHeader(name) || !value || placeholdersIn(value).length > 0) continue;
      session.warn(
        `step "${step.name}" has its ${name} header written out, and is stored so. For a real credential, use {{name}} with --secret.`,
      );
    }
  }
  return { ...document, variables: hide(document.variables), steps };
}
