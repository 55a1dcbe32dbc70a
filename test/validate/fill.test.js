import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { serve } from '../support/server.js';

const ASSERT = 'assert: [{type: status_code, expected: 200}]';

async function fill(files, handler = () => ({ n: 1 }), ...flags) {
  const app = await serve(handler);
  const work = project(files);
  const result = await work.run([
    'validate',
    ...Object.keys(files).slice(0, 1),
    '--base-url',
    app.url,
    '--fill-responses',
    ...flags,
  ]);
  return { work, ...result };
}

test('adds the samples, in included files too, and changes no other line', async () => {
  const text = `# about
steps:
  - include: _part.yaml

  -   url: /a   # odd layout
      ${ASSERT} # checked

  # between
  - url: /b
    ${ASSERT}
    response: {status: 200}
`;
  const { work, code } = await fill({ 's.yaml': text, '_part.yaml': `- {url: /p, ${ASSERT}}` });
  expect(code).toBe(0);
  const sample = `
      response:
        status: 200
        headers: {content-type: application/json}
        body: '{"n":1}'`;
  expect(work.read('s.yaml')).toBe(text.replace('# checked', `# checked${sample}`));
  expect(work.read('_part.yaml')).toMatch(/^- \{url: \/p, assert: .*, response: \{"status":200,.*\}\}$/);
});

const BLOCK = `- url: /a\n  ${ASSERT}\n`;
test.each([
  ['s.yaml', 'no final line break', BLOCK.trimEnd()],
  ['s.yaml', 'CRLF and a byte-order mark', `\ufeff${BLOCK}${BLOCK}`.replaceAll('\n', '\r\n')],
  ['s.yaml', 'UTF-16', Buffer.from(`\ufeff${BLOCK}`, 'utf16le')],
  [
    's.yaml',
    'several documents',
    `${BLOCK}---\nkind: TestSuite\nspec:\n  steps:\n  - url: /b\n    assert:\n    - type: status_code\n      expected: 200\n`,
  ],
  ['s.yaml', 'a text block last', `${BLOCK}  description: |\n    one\n    two\n\n${BLOCK}`],
  ['s.yaml', 'a text block that keeps its blank lines', `${BLOCK}  description: |+\n    one\n\n${BLOCK}`],
  ['s.yaml', 'an empty response', `- url: /a\n  response:\n  ${ASSERT}\n`],
  ['s.yaml', 'anchors and merges', `- &a\n  url: /a\n  ${ASSERT}\n- *a\n- <<: *a\n  url: /b\n`],
  [
    's.json',
    'JSON with comments',
    '[\n\t{\n\t\t"url": "/a", // why\n\t\t"assert": [{"type": "status_code", "expected": 200}],\n\t}\n]',
  ],
])('%s with %s keeps its bytes, and then holds', async (name, _case, content) => {
  const { work, code, stderr } = await fill({ [name]: content }, (_request, res) => res.end('two\n  lines: # {{x}}\n'));
  expect([code, stderr]).toEqual([0, '']);
  expect((await work.run(['validate', name, '--json'])).json.violations).toEqual([]);
  let kept = 0;
  const before = Buffer.from(content);
  for (const byte of readFileSync(join(work.dir, name))) if (byte === before[kept]) kept++;
  expect(kept).toBe(before.length);
  if (before.includes('\r\n')) expect(work.read(name)).not.toMatch(/[^\r]\n/);
});

test('masks secrets, also one that only a later step shows to be one', async () => {
  const steps = `- url: /login
  extract: {s: $.session, c: "header:Set-Cookie"}
  ${ASSERT}
- url: /me
  headers: {Authorization: "Bearer {{s}}"}
  ${ASSERT}
`;
  const handler = (_request, res) => {
    res.setHeader('set-cookie', 'sid=hush-cookie');
    return {
      session: 'hush-session',
      refresh_token: 'hush-refresh',
      note: 'is hush-flag',
      pin: 123456789,
      name: 'Ada',
    };
  };
  const { work, code } = await fill({ 's.yaml': steps }, handler, '--secret', 'a=hush-flag', '--secret', 'b=123456789');
  expect(code).toBe(0);
  expect(work.read('s.yaml')).toContain(
    '{"session":"***","refresh_token":"***","note":"is ***","pin":"***","name":"Ada"}',
  );
  expect(work.read('s.yaml')).not.toContain('hush');
});

test('a refused suite leaves its file as it was', async () => {
  const items = [];
  const { work, code } = await fill({ 's.yaml': BLOCK }, () => items.push(1) && items);
  expect([code, work.read('s.yaml')]).toEqual([1, BLOCK]);
});

test.each([[[]], [['keploy/api-tests']]])('suites in keploy/ are not changed, given the paths %j', async (paths) => {
  const app = await serve(() => ({ n: 1 }));
  const [file, text] = ['keploy/api-tests/a.yaml', `steps: [{url: /a, ${ASSERT}}]\n`];
  const work = project({ [file]: text });
  const { code, stderr } = await work.run(['validate', ...paths, '--base-url', app.url, '--fill-responses']);
  expect([code, app.requests, readFileSync(join(work.dir, file), 'utf8')]).toEqual([2, [], text]);
  expect(stderr).toContain(`would change ${file}`);
});
