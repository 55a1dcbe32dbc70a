import type { Menu, MenuFlag, Wanted } from './menus.ts';
import { quoted } from './quote.ts';

/** The script works both as the file `_reprise` in `$fpath`, and when it is sourced. */
export function completionScript(menus: Menu[]): string {
  return `#compdef reprise
# Completion of reprise for zsh, printed by "reprise completion zsh".

_reprise() {
  local command=reprise index last=1
  local -a subcommands
  for ((index = 2; index < CURRENT; index++)); do
    case "$command $words[index]" in
      ${menus.map(({ command }) => quoted(command)).join(' | \\\n      ')})
        command="$command $words[index]" last=$index ;;
    esac
  done
  # _arguments takes the first word for the command, and all others for its flags and arguments.
  words=("\${(@)words[last,-1]}")
  ((CURRENT -= last - 1))

  case $command in
${menus.map(menuCase).join('\n')}
  esac
}

if [[ $funcstack[1] == _reprise ]]; then
  _reprise "$@"
else
  compdef _reprise reprise
fi
`;
}

function menuCase({ command, subcommands, flags, takesFiles }: Menu): string {
  const described = subcommands.map(({ word, summary }) => `${word}:${summary.replaceAll('\\', '\\\\')}`);
  const specs = flags.flatMap(flagSpecs);
  if (described.length > 0) specs.push(':command:{_describe command subcommands}');
  if (takesFiles) specs.push('*:file:_files');
  return [
    `    ${quoted(command)})`,
    ...described.map((entry) => `      subcommands+=(${quoted(entry)})`),
    `      _arguments -S ${specs.map((spec) => `\\\n        ${quoted(spec)} `).join('')};;`,
  ].join('\n');
}

/** In a spec of `_arguments`, `*` lets a flag be repeated, `!` hides it, and `=` or `+` lets its value be attached. */
function flagSpecs({ long, short, aliases, help, value }: MenuFlag): string[] {
  const description = `[${help.replace(/[\\[\]:]/g, '\\$&')}]`;
  const [equals, plus, argument] = value ? ['=', '+', `:${long}:${action(value)}`] : ['', '', ''];
  return [
    `*--${long}${equals}${description}${argument}`,
    ...(short ? [`*-${short}${plus}${description}${argument}`] : []),
    ...aliases.map((alias) => `!*--${alias}${equals}${argument}`),
  ];
}

function action(wanted: Wanted): string {
  if (wanted.kind === 'choice') return `(${wanted.choices.map(quoted).join(' ').replaceAll(':', '\\:')})`;
  return { text: ' ', file: '_files', folder: '_files -/' }[wanted.kind];
}
