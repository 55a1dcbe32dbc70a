import type { CommandDefinition } from '../cli/command.ts';
import type { CommandList } from '../cli/parse.ts';

const SHELLS = {
  bash: { file: '~/.local/share/bash-completion/completions/reprise', load: () => import('./bash.ts') },
  zsh: { file: '~/.zfunc/_reprise', load: () => import('./zsh.ts') },
  fish: { file: '~/.config/fish/completions/reprise.fish', load: () => import('./fish.ts') },
};

/** One command for each shell. They are part of the list that they describe, so they get it as a function. */
export const completionCommands = (commands: () => CommandList): CommandDefinition[] =>
  Object.entries(SHELLS).map(([shell, { file, load }]) => ({
    name: `completion ${shell}`,
    summary: `print the completion script for ${shell}`,
    example: `completion ${shell} > ${file}`,
    flags: [],
    async run() {
      const [{ completionScript }, { menusOf }] = await Promise.all([load(), import('./menus.ts')]);
      const script = completionScript(menusOf(commands()));
      return { json: () => ({ shell, script }), text: () => script };
    },
  }));
