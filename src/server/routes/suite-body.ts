import type { JsonObject } from '../../json/value.ts';
import { documentSource, OPTIONAL_KEYS, type SuiteDocument, suiteDocument } from '../../suite/document.ts';
import { objectOf, oneOrMany, textOf } from '../../suite/fields.ts';
import { SuiteLoader } from '../../suite/load.ts';
import type { Problem } from '../../suite/source.ts';
import { literalCredentials } from '../../validate/rules/literal-credential.ts';
import { structure } from '../../validate/rules/structure.ts';
import { invalid } from '../errors.ts';
import { text } from '../route.ts';

const MAX_LISTED = 20;
/** It starts at a root or a drive, or has a `..` in it. */
const LEAVES_FOLDER = /^[\\/]|^\w:|(?:^|[\\/])\.\.(?:[\\/]|$)/;

/** The suite in a request's body. The rules that run its JavaScript or send its requests are for clients to apply. */
export async function documentIn(body: JsonObject): Promise<SuiteDocument> {
  const { format_version = 1, description = null, labels = null, variables = null, steps } = body;
  if (!Array.isArray(steps)) throw invalid('"steps" must be a list.');
  for (const step of steps) requireSelfContained(objectOf(step));
  if (typeof body.rows === 'string') throw invalid('a stored suite has no file of "rows": write them out as a list.');
  const optional = Object.fromEntries(OPTIONAL_KEYS.flatMap((key) => (key in body ? [[key, body[key]]] : [])));
  const document = {
    format_version,
    name: text(body.name, 'name'),
    description,
    labels,
    variables,
    ...optional,
    steps,
  };
  const loader = new SuiteLoader();
  const [suite] = loader.loadFile(documentSource('suite.json', document));
  const broken = suite ? [...(await structure({ suite, given: new Set() })), ...literalCredentials(suite)] : [];
  const problems = [...loader.problems, ...broken];
  if (suite && problems.length === 0) return suiteDocument(suite);
  throw invalid(problems.slice(0, MAX_LISTED).map(describe).join('\n'));
}

function requireSelfContained(step: JsonObject): void {
  if ('include' in step) throw invalid('a stored suite has no "include": write its steps out.');
  const parts = Object.values(objectOf(step.multipart)).flatMap(oneOrMany);
  const files = [step.body_file, ...parts.map((part) => objectOf(part).file)];
  if (files.some((file) => LEAVES_FOLDER.test(textOf(file) ?? '')))
    throw invalid('a file to upload must lie under the working directory.');
}

function describe({ stepIndex, message }: Problem): string {
  return stepIndex === undefined ? message : `step ${stepIndex + 1}: ${message}`;
}
