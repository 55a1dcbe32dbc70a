import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { cleanEnv, collect } from './cli.js';

// Completion in the real shells. Each function works in a `project` that holds the script as `.completion/_reprise`.

/** Bash and zsh complete only at a terminal, which zsh's zpty module provides. Prints all that the terminal showed. */
const TYPIST = `
zmodload zsh/zpty
zpty shell "$1"
shift
zpty -r shell screen '*ready>*'
for keys; do
  zpty -w -n shell "$keys"
  zpty -r shell screen '*ready>*'
  print -rn -- "$screen"
done
zpty -d shell
`;

const SHELLS = { bash: 'bash --norc --noprofile -i', zsh: 'zsh -f -i' };
/** In place of the program, a function shows the words that it was given. */
const ECHO = `reprise() { local IFS='|'; printf '<%s>\\n' "<$*>"; }`;
export const ZSH_SOURCED = 'autoload compinit; compinit -u -D; source .completion/_reprise';
export const ZSH_FROM_FPATH = 'fpath=($PWD/.completion $fpath); autoload compinit; compinit -u -D';
const LOAD = { bash: 'source .completion/_reprise', zsh: ZSH_SOURCED };

async function run({ dir }, program, args) {
  const home = `${dir}/.completion`;
  const env = cleanEnv({ HOME: home, XDG_CONFIG_HOME: home, XDG_DATA_HOME: home, INPUTRC: '/dev/null', TERM: 'dumb' });
  const child = spawn(program, args, { cwd: dir, env: { ...env, PS1: 'ready>' } });
  onTestFinished(() => child.kill());
  const { stdout, stderr } = await collect(child);
  if (stderr !== '') throw new Error(`${program} complained: ${stderr}`);
  return stdout;
}

/** What the terminal shows while each of these is typed. Each must lead to one new prompt. */
export function screenOf(folder, shell, keystrokes, load = LOAD[shell]) {
  const setup = `stty cols 300 rows 200; ${load}; ${ECHO}\n`;
  return run(folder, 'zsh', ['-f', '-c', TYPIST, 'typist', SHELLS[shell], setup, ...keystrokes]);
}

/** What fish offers at the end of each line, as rows of a word and its description. */
export async function offeredByFish(folder, lines) {
  const script = 'source .completion/_reprise; for line in $argv; complete -C "reprise $line"; echo ===; end';
  const output = await run(folder, 'fish', ['--no-config', '-c', script, '--', ...lines]);
  const lists = output.split('===\n').slice(0, -1);
  return lists.map((list) => list.match(/.+/g)?.map((row) => row.split('\t')) ?? []);
}

/** The last word of each line after one press of Tab. A folder loses its slash, on which the shells differ. */
export async function afterTab(folder, shell, lines, load) {
  const withoutSlash = (word) => word.replace(/\/$/, '');
  if (shell === 'fish') {
    return (await offeredByFish(folder, lines)).map((rows, index) => {
      const typed = lines[index].split(' ').at(-1);
      // Fish also offers words that only contain the typed letters, and prefers those that start with them.
      const words = rows.map(([word]) => word).filter((word) => word.startsWith(typed));
      return withoutSlash(words.length === 1 ? words[0] : typed);
    });
  }
  const keystrokes = lines.map((line) => `reprise ${line}\t\n`);
  const screen = await screenOf(folder, shell, keystrokes, load);
  return [...screen.matchAll(/<<(.*)>>/g)].map(([, words]) => withoutSlash(words.split('|').at(-1)));
}
