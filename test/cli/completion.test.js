import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as bash from '../../src/commands/completion/bash.ts';
import * as fish from '../../src/commands/completion/fish.ts';
import { menusOf } from '../../src/commands/completion/menus.ts';
import * as zsh from '../../src/commands/completion/zsh.ts';
import { COMMANDS } from '../../src/commands/index.ts';
import { project } from '../support/cli.js';
import { afterTab, offeredByFish, screenOf, ZSH_FROM_FPATH } from '../support/shells.js';

const SCRIPT = '.completion/_reprise';

async function projectFor(shell) {
  const folder = project({ 'orders.yaml': '', 'my suite.yaml': '', 'specs/api.yaml': '', 'spare.txt': '' });
  const { code, stdout } = await folder.run(['completion', shell]);
  expect(code).toBe(0);
  folder.write(SCRIPT, stdout);
  return folder;
}

/** What is typed, and its last word after Tab. */
const COMPLETED = {
  vali: 'validate',
  '--vers': '--version',
  'help vali': 'validate',
  'record s': 'sandbox',
  'test-gen cov': 'coverage',
  'import p': 'postman',
  'sandbox local rep': 'replay',
  'completion z': 'zsh',
  '--json test-gen cov': 'coverage',
  'test-suite --flak': '--flaky-runs',
  'test-suite orders.yaml --bail --verb': '--verbose',
  'test-suite --label a --lab': '--label',
  'record sandbox --fail': '--failed',
  'test-suite --output ju': 'junit',
  'test-suite --output=ju': '--output=junit',
  'sandbox local record --capture p': 'portable',
  'scaffold-ci --provider c': 'circleci',
  'test-suite ord': 'orders.yaml',
  'test-suite my': 'my suite.yaml',
  'test-suite --bail ord': 'orders.yaml',
  'test-suite --suite report ord': 'orders.yaml',
  'import har ord': 'orders.yaml',
  'test-suite --spec specs/a': 'specs/api.yaml',
  'test-suite --spec=ord': '--spec=orders.yaml',
  'create-test-suite --file ord': 'orders.yaml',
  'test-suite --test-dir sp': 'specs',
};

/** Where a word of another command, a hidden flag or a file must not be offered. */
const LEFT_ALONE = [
  'cov',
  'ord',
  'import vali',
  'test sandbox --fail',
  'test-suite --clo',
  'test-suite --base-p',
  'test-suite --output ord',
  'test-suite --suite ord',
  'test-suite --suite-name ord',
  'test-suite -H ord',
  'test-suite --var a=ord',
  'test-suite --base-url http:ord',
  'record sandbox --ready-path ord',
  'create-app ord',
];

describe.each(['bash', 'zsh', 'fish'])('%s', (shell) => {
  test('completes commands, flags, choices and files, each only in its place', async () => {
    const expected = { ...COMPLETED, ...Object.fromEntries(LEFT_ALONE.map((line) => [line, line.split(' ').at(-1)])) };
    const lines = Object.keys(expected);
    const words = await afterTab(await projectFor(shell), shell, lines);
    // Zsh ends a flag that takes a value with "=".
    const found = Object.fromEntries(lines.map((line, index) => [line, words[index]?.replace(/=$/, '')]));
    expect(found).toEqual(expected);
  });

  test("completes the value after a flag's short name and after its other name", async () => {
    const flags = [
      { long: 'colour', short: 'c', aliases: ['color'], help: '', value: { kind: 'choice', choices: ['red'] } },
    ];
    const menus = [{ command: 'reprise', subcommands: [], flags, takesFiles: false }];
    const folder = project({ [SCRIPT]: { bash, zsh, fish }[shell].completionScript(menus) });
    expect(await afterTab(folder, shell, ['-c r', '--color r', '--color=r'])).toEqual(['red', 'red', '--color=red']);
  });
});

test('zsh completes at the first Tab when it finds the script in its fpath', async () => {
  expect(await afterTab(await projectFor('zsh'), 'zsh', ['import p'], ZSH_FROM_FPATH)).toEqual(['postman']);
});

describe('a description is shown as it is written, and nothing in it is run', () => {
  const TEXT = `it's "a" [b]: $(touch ran) \`touch ran\` (touch ran) $HOME \\ \\' 100% *; end`;
  const menus = [
    {
      command: 'reprise',
      subcommands: ['one', 'two'].map((word) => ({ word, summary: `${word} ${TEXT}` })),
      flags: ['first', 'second'].map((long) => ({
        long,
        aliases: [],
        help: `${long} ${TEXT}`,
        value: { kind: 'text' },
      })),
      takesFiles: false,
    },
  ];

  test('in zsh', async () => {
    const folder = project({ [SCRIPT]: zsh.completionScript(menus) });
    // Ctrl-D lists the offers, after which zsh draws its prompt again.
    const screen = await screenOf(folder, 'zsh', ['reprise \x04', '--\x04']);
    expect(screen).toContain(`-- one ${TEXT}`);
    expect(screen).toContain(`-- first ${TEXT}`);
    expect(existsSync(join(folder.dir, 'ran'))).toBe(false);
  });

  test('in fish', async () => {
    const folder = project({ [SCRIPT]: fish.completionScript(menus) });
    const offered = await offeredByFish(folder, ['on', '--fi']);
    expect(offered).toEqual([[['one', `one ${TEXT}`]], [['--first', `first ${TEXT}`]]]);
    expect(existsSync(join(folder.dir, 'ran'))).toBe(false);
  });
});

test('a new command gets its menus from its definition alone', () => {
  const added = { name: 'cache clear', args: '[paths...]', summary: 'empty it', flags: ['keep', 'header', 'dir'] };
  const menus = menusOf({ sections: { 'New:': [added] }, groups: { cache: 'the cache' } });
  const menuOf = (command) => menus.find((menu) => menu.command === command);
  expect(menuOf('reprise').subcommands).toContainEqual({ word: 'cache', summary: 'the cache' });
  expect(menuOf('reprise cache').subcommands).toEqual([{ word: 'clear', summary: 'empty it' }]);
  expect(menuOf('reprise cache clear')).toMatchObject({
    takesFiles: true,
    flags: [
      { long: 'help' },
      { long: 'keep', value: { kind: 'choice', choices: ['branch', 'main'] } },
      { long: 'header', short: 'H', aliases: ['auth-header'], value: { kind: 'text' } },
      { long: 'dir', value: { kind: 'folder' } },
      { long: 'json', value: undefined },
    ],
  });
});

test('the flags on offer are those that help shows', async () => {
  const { stdout } = await project().run(['record', 'sandbox', '--help']);
  const shown = [...stdout.matchAll(/^ {2}(?:-\w, )?--([\w-]+)/gm)].map(([, name]) => name);
  const { flags } = menusOf(COMMANDS).find(({ command }) => command === 'reprise record sandbox');
  expect(flags.map(({ long }) => long).sort()).toEqual(shown.sort());
});

test.each([[['completion']], [['completion', 'tcsh']]])('%j prints no script', async (args) => {
  const { code, stdout } = await project().run(args);
  expect([code, stdout]).toEqual([2, '']);
});
