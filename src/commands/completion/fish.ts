import type { Menu, MenuFlag, Wanted } from './menus.ts';
import { quotedForFish as quoted } from './quote.ts';

export function completionScript(menus: Menu[]): string {
  return `# Completion of reprise for fish, printed by "reprise completion fish".

# Whether the words typed so far name this command, and no sub-command of it.
function __reprise_at
    set -l known ${menus.map(({ command }) => quoted(command)).join(' \\\n        ')}
    set -l typed reprise
    for word in (commandline -opc)[2..]
        contains -- "$typed $word" $known; and set typed "$typed $word"
    end
    test "$typed" = "$argv"
end

# Fish cannot hide a flag, so a flag's other names are known only while their value is typed.
function __reprise_in_value_of
    commandline -cp | string match -qr -- " --$argv"'( +|=)\\S*$'
end

complete -c reprise -e
complete -c reprise -f
${menus.flatMap(menuLines).join('\n')}
`;
}

function menuLines({ command, subcommands, flags, takesFiles }: Menu): string[] {
  const here = `__reprise_at ${command}`;
  return [
    ...subcommands.map(({ word, summary }) => complete(here, `-a ${wordList([word])} -d ${quoted(summary)}`)),
    ...flags.flatMap((flag) => flagLines(here, flag)),
    ...(takesFiles ? [complete(here, '-F')] : []),
  ];
}

function flagLines(here: string, { long, short, aliases, help, value }: MenuFlag): string[] {
  const named = `-l ${quoted(long)}${short ? ` -s ${quoted(short)}` : ''} -d ${quoted(help)}`;
  if (!value) return [complete(here, named)];
  return [
    complete(here, `${named} ${offer(value)}`),
    ...aliases.map((alias) =>
      complete(`${here}; and __reprise_in_value_of ${alias}`, `-l ${quoted(alias)} ${offer(value)}`),
    ),
  ];
}

function complete(condition: string, options: string): string {
  return `complete -c reprise -n ${quoted(condition)} ${options}`;
}

function offer(wanted: Wanted): string {
  if (wanted.kind === 'choice') return `-x -a ${wordList(wanted.choices)}`;
  return { text: '-x', file: '-r -F', folder: "-x -a '(__fish_complete_directories)'" }[wanted.kind];
}

/** Fish expands the argument of `-a` once more when it completes, so the words are quoted twice. */
function wordList(words: string[]): string {
  return quoted(words.map(quoted).join(' '));
}
