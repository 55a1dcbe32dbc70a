import type { Menu, MenuFlag, Wanted } from './menus.ts';
import { quoted } from './quote.ts';

/** Bash shows no descriptions. The script needs no bash-completion package, and leaves file names to bash itself. */
export function completionScript(menus: Menu[]): string {
  return `# Completion of reprise for bash, printed by "reprise completion bash".

_reprise() {
  local command=reprise current=$2 previous=$3 wanted=text word index
  local -a offers=()
  for ((index = 1; index < COMP_CWORD; index++)); do
    case "$command \${COMP_WORDS[index]}" in
      ${menus.map(({ command }) => quoted(command)).join(' | \\\n      ')})
        command="$command \${COMP_WORDS[index]}" ;;
    esac
  done

  # Bash cuts --flag=value into three words, and a URL at its colons.
  local inside_value=
  case \${COMP_WORDS[COMP_CWORD]} in
    = | :) inside_value=yes ;;
    *) case $previous in = | :) inside_value=yes previous=\${COMP_WORDS[COMP_CWORD - 2]} ;; esac ;;
  esac

  case $command in
${menus.map(menuCase).join('\n')}
  esac

  COMPREPLY=()
  for word in \${offers[@]+"\${offers[@]}"}; do
    if [[ $word == "$current"* ]]; then COMPREPLY+=("$word"); fi
  done
  # Bash 3 has no compopt, and offers files wherever nothing else fits.
  case $wanted in
    text) compopt +o default 2>/dev/null ;;
    folder) compopt +o default -o dirnames 2>/dev/null ;;
  esac
  return 0
}

complete -o default -F _reprise reprise
`;
}

function menuCase({ command, subcommands, flags, takesFiles }: Menu): string {
  const valueCases = flags.flatMap((flag) => (flag.value ? `${spellings(flag)}) ${offer(flag.value)} ;;` : []));
  const names = flags.map(({ long }) => `--${long}`);
  const words = subcommands.map(({ word }) => word);
  const argument = offer(takesFiles ? { kind: 'file' } : { kind: 'choice', choices: words });
  return [
    `    ${quoted(command)})`,
    '      case $previous in',
    ...valueCases.map((line) => `        ${line}`),
    '        *)',
    '          if [[ $inside_value ]]; then wanted=text',
    `          elif [[ $current == -* ]]; then ${offer({ kind: 'choice', choices: names })}`,
    `          else ${argument}`,
    '          fi ;;',
    '      esac ;;',
  ].join('\n');
}

function spellings({ long, short, aliases }: MenuFlag): string {
  return [...(short ? [`-${short}`] : []), ...[long, ...aliases].map((name) => `--${name}`)].map(quoted).join(' | ');
}

function offer(wanted: Wanted): string {
  return wanted.kind === 'choice' ? `offers=(${wanted.choices.map(quoted).join(' ')})` : `wanted=${wanted.kind}`;
}
