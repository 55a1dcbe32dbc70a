import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../support/cli.js';
import { expectRefusals, getSuite, underTests, withEcho } from './support.js';

test('included steps run in place, relative to the including file, and share its values', async () => {
  const { test: run, urls } = await withEcho(
    underTests({
      'shop/a.yaml': `variables: {user: own}
steps:
  - url: /first
  - include: ../_shared/login.yaml
  - url: /then/{{verb}}/{{role}}
  - include: ../_shared/ping.json
`,
      '_shared/login.yaml': `variables: {user: default, role: admin}
steps:
  - include: ping.json
  - {url: "/login/{{user}}", extract: {verb: method}}
`,
      '_shared/ping.json': [{ url: '/ping' }],
    }),
  );
  expect((await run()).json).toMatchObject({ total_suites: 1, passed_suites: 1 });
  expect(urls()).toEqual(['/first', '/ping', '/login/own', '/then/GET/admin', '/ping']);
});

test('a failure in an included step names the included file', async () => {
  const files = { 'a.yaml': '- include: _b.yaml', '_b.yaml': '- url: /x\n  response: {status: 201}\n' };
  const { run, app } = await withEcho(underTests(files));
  const { code, stdout } = await run(['test-suite', '--base-url', app.url]);
  expect(code).toBe(1);
  expect(stdout).toContain('reprise/tests/_b.yaml:2');
});

test('an include that cannot work is refused once, at its line', async () => {
  await expectRefusals(
    {
      'missing.yaml': ['- url: /x\n- include: _none.yaml\n', 2, 'does not exist'],
      'folder.yaml': ['- include: .\n', 1, 'not a file'],
      'empty.yaml': ['- include: _empty.yaml\n', 1, 'holds no steps'],
      'beside.yaml': ['- include: good.yaml\n  assert: []\n', 1, '"assert" would be ignored'],
      'itself.yaml': ['- include: itself.yaml\n', 1, 'cycle'],
      'ring-b.yaml': ['- url: /x\n- include: ring-a.yaml\n', 2, 'cycle'],
      '_broken.yaml': ['- url: /x\n  asserts: []\n', 2, 'Did you mean'],
      'unreadable.yaml': ['- url: "/x\n', 1, 'not valid YAML'],
    },
    {
      '_empty.yaml': '',
      'ring-a.yaml': '- include: ring-b.yaml\n',
      'one.yaml': '- include: _broken.yaml\n- include: unreadable.yaml\n',
      'two.yaml': '- include: _broken.yaml\n- include: unreadable.yaml\n',
    },
  );
});

test('no include leaves the working directory, by path or by link', async () => {
  const outside = project({ 'steps.yaml': getSuite('/outside') });
  const target = join(outside.dir, 'steps.yaml');
  const paths = [target, `../../..${target.slice(outside.dir.lastIndexOf('/'))}`, '_link.yaml', '_folder/steps.yaml'];
  const { test: run, dir, urls } = await withEcho(underTests({ 'a.yaml': paths.map((include) => ({ include })) }));
  symlinkSync(target, join(dir, 'reprise/tests/_link.yaml'));
  symlinkSync(outside.dir, join(dir, 'reprise/tests/_folder'));
  const { json } = await run();
  expect(json.violations).toMatchObject(paths.map(() => ({ message: expect.stringContaining('outside the working') })));
  expect(urls()).toEqual([]);
});
