import { Chalk } from 'chalk';
import { expect, test } from 'vitest';
import { jsonPieces } from '../../src/report/json.ts';
import { table } from '../../src/report/table.ts';
import { largeReport, sampleReport } from '../support/sample-report.js';

test.each([
  ['a short', sampleReport()],
  ['a long', largeReport(2000, 250)],
  ['an empty', { ...sampleReport(), per_suite: [], failed_steps: undefined }],
])('the pieces of %s report add up to its JSON', (_name, report) => {
  expect([...jsonPieces(report)].join('')).toBe(`${JSON.stringify(report, null, 2)}\n`);
});

test('columns line up under wide, joined and coloured characters', () => {
  const red = new Chalk({ level: 1 }).red('ab');
  const rows = ['注文', '👩‍🚀', 'e\u0301', red].map((name) => [name, 'x']);

  expect(table(['N', 'V'], rows, new Chalk({ level: 0 })).split('\n')).toEqual([
    '  N     V',
    '  注文  x',
    '  👩‍🚀    x',
    '  e\u0301     x',
    `  ${red}    x`,
  ]);
});
