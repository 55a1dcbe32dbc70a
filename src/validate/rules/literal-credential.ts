import { asText } from '../../json/text.ts';
import type { Json } from '../../json/value.ts';
import { SECRET_SETTINGS } from '../../suite/auth.ts';
import { oneOrMany } from '../../suite/fields.ts';
import { type Auth, isGenerator, type Step, type Suite } from '../../suite/model.ts';
import { runsOf, variablesOf } from '../../suite/rows.ts';
import { inside, type Problem } from '../../suite/source.ts';
import { parseTemplate, placeholdersIn } from '../../suite/template.ts';
import { isSecretHeader, MIN_LEARNED_LENGTH } from '../../system/secrets.ts';
import { atStep } from '../subject.ts';
import { ANY } from '../wildcards.ts';

/** Variables that repeat each other must not grow without bound. */
const MAX_TEXT = 8192;

/** `credentials` are for the caller to mask, wherever it shows the suite's lines. */
export interface LiteralCredential extends Problem {
  credentials: string[];
}

/** For a suite that is to be stored: the credential headers whose value can be read from the suite itself. */
export function literalCredentials(suite: Suite): LiteralCredential[] {
  return runsOf(suite).flatMap(literalsOfRun);
}

function literalsOfRun(suite: Suite): LiteralCredential[] {
  const { steps } = suite;
  const known = new Map<string, string>();
  for (const { name, value } of variablesOf(suite)) {
    if (!known.has(name)) known.set(name, isGenerator(value) ? ANY : spelledOut(value, known));
  }
  const found: LiteralCredential[] = [];
  for (const [index, step] of steps.entries()) {
    if (!expectsRejection(step, known)) found.push(...literalsOfAuth(step.auth ?? suite.auth, known));
    for (const [name, value] of Object.entries(step.headers)) {
      if (!isSecretHeader(name) || expectsRejection(step, known)) continue;
      const credentials = oneOrMany(value).flatMap((line) => fixedParts(name, spelledOut(line, known)));
      if (credentials.length === 0) continue;
      const variable = placeholdersIn(value).find((used) => credentials.some((one) => known.get(used)?.includes(one)));
      const message = explain(name, variable);
      found.push({ ...atStep('literal-credential', step, index, message, 'headers', name), credentials });
    }
    for (const name of Object.keys(step.extract)) known.delete(name);
  }
  return found;
}

/** A credential that the app answers with 401 opens nothing. One that gets a 403 may well be valid. */
function expectsRejection({ assert }: Step, known: ReadonlyMap<string, string>): boolean {
  return assert.some(
    ({ type, expected = '', not }) => type === 'status_code' && !not && spelledOut(expected, known) === '401',
  );
}

function literalsOfAuth(auth: Auth | undefined, known: ReadonlyMap<string, string>): LiteralCredential[] {
  if (auth === undefined) return [];
  return SECRET_SETTINGS.flatMap((name) => {
    const text = spelledOut(auth.settings[name] ?? '', known);
    if (text === '' || text.includes(ANY)) return [];
    const message =
      `the ${name} of "auth" is written in the suite, its variables or its rows, and no credential is stored. ` +
      `Take it out there, use {{${name}}}, and pass --secret ${name}=VALUE now and in each run.`;
    return { rule: 'literal-credential', message, at: inside(auth.at, name), credentials: [text] };
  });
}

/** The text, with a wildcard for each value that only a run knows. */
function spelledOut(value: Json, known: ReadonlyMap<string, string>): string {
  let text = '';
  for (const piece of parseTemplate(asText(value))) {
    if (text.length < MAX_TEXT) text += typeof piece === 'string' ? piece : (known.get(piece.name) ?? ANY);
  }
  return text.slice(0, MAX_TEXT);
}

/** Each cookie's value, or what follows the scheme. A short one, as in `theme=dark`, is no credential. */
function fixedParts(header: string, text: string): string[] {
  const parts = /cookie$/i.test(header)
    ? text.split(';').map((pair) => pair.slice(pair.indexOf('=') + 1))
    : [text.replace(/authorization$/i.test(header) ? /^\s*(?:[\w-]+ |Bearer$)/i : /^Bearer /i, '')];
  return parts.map((part) => part.trim()).filter((part) => part.length >= MIN_LEARNED_LENGTH && !part.includes(ANY));
}

function explain(header: string, variable: string | undefined): string {
  const remedy =
    variable === undefined
      ? 'Write {{token}} in its place, and pass --secret token=VALUE'
      : `Take it out of "variables", and pass --secret ${variable}=VALUE`;
  return (
    `the value of the ${header} header is written in the suite, and no credential is stored. ` +
    `${remedy} now and in each run. For one that is meant to be wrong, assert the status 401, or write {{$randomString}}.`
  );
}
