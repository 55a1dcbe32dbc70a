import { dirname } from 'node:path';
import type { Drafts } from '../../authoring/draft.ts';
import type { Generated } from '../../flows/authoring/generate.ts';
import type { Imported } from '../../flows/authoring/import.ts';
import type { Written } from '../../flows/authoring/write.ts';
import { coverageLine } from '../../report/coverage.ts';
import { renderViolations } from '../../report/terminal.ts';
import { shellQuote } from '../../system/terminal.ts';
import type { Answer } from './command.ts';
import { outcome } from './print.ts';

// What generate and import print.

function lines({ files, secrets }: Written, heading: string, leftOut: Drafts['leftOut']): string[] {
  return [
    ...files.map((file) => `✓ wrote ${file}`),
    ...(leftOut.length > 0 ? [heading, ...leftOut.map(({ request, reason }) => `  ${request}: ${reason}`)] : []),
    secrets.length > 0
      ? `Credentials are not in the files. Run them with ${secrets.map((name) => `--secret ${name}=…`).join(' ')}`
      : '',
    secrets.some((name) => name.startsWith('basic_auth')) ? '(basic_auth is USER:PASSWORD in base64.)' : '',
  ];
}

function givenLines({ variables }: Generated): string[] {
  if (variables.length === 0) return [];
  return [
    'The suites do not create these path parameters. Pass each the id of an item that exists, or put them in a --var-file:',
    ...variables.map(({ name, path }) => `  --var ${name}=…  for ${path}`),
  ];
}

function checksLines({ checks }: Imported): string[] {
  if (checks === undefined) return [];
  const { carried, total, requests_left_unchecked: unchecked } = checks;
  return [
    `Carried over ${carried} of ${total} ${total === 1 ? 'check' : 'checks'}.`,
    ...(unchecked.length > 0 ? ['These requests had checks and now have none, so add assertions to them:'] : []),
    ...unchecked.map((request) => `  ${request}`),
  ];
}

export function generatedAnswer(result: Generated): Answer {
  const { ok, validated, violations, not_covered, coverage } = result;
  const check = validated
    ? 'Every suite passed twice against the app.'
    : 'Nothing was run. With --base-url, responses come from the app and the suites are validated.';
  const plain = outcome(
    result,
    ...lines(result, 'Not covered:', not_covered),
    ...givenLines(result),
    coverageLine(coverage),
    ok ? check : '',
  );
  const text: Answer['text'] = (paint) =>
    plain.text(paint) + (violations.length > 0 ? `${renderViolations(violations, paint)}\n` : '');
  return { ...plain, outcome: ok ? 'ok' : 'verdict', text };
}

export function importedAnswer(result: Imported): Answer {
  return outcome(
    result,
    ...result.copied.map((file) => `✓ copied ${file}, with any credentials that are in it`),
    ...lines(result, 'Not carried over:', result.not_imported),
    ...checksLines(result),
    `Run: reprise test-suite ${shellQuote(dirname(result.files[0] ?? ''))} --base-url ${shellQuote(result.base_url || 'URL')}`,
  );
}
