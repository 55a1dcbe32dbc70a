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

export function generatedAnswer(result: Generated): Answer {
  const { ok, validated, violations, not_covered, coverage } = result;
  const check = validated
    ? 'Every suite passed twice against the app.'
    : 'Nothing was run. With --base-url, responses come from the app and the suites are validated.';
  const plain = outcome(result, ...lines(result, 'Not covered:', not_covered), coverageLine(coverage), ok ? check : '');
  const text: Answer['text'] = (paint) =>
    plain.text(paint) + (violations.length > 0 ? `${renderViolations(violations, paint)}\n` : '');
  return { ...plain, outcome: ok ? 'ok' : 'verdict', text };
}

export function importedAnswer(result: Imported): Answer {
  return outcome(
    result,
    ...lines(result, 'Not carried over:', result.not_imported),
    `Run: reprise test-suite ${shellQuote(dirname(result.files[0] ?? ''))} --base-url ${shellQuote(result.base_url || 'URL')}`,
  );
}
