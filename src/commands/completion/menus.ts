import type { CommandDefinition } from '../cli/command.ts';
import { COMMON_FLAGS, FLAGS, type Flag, type FlagName, longName } from '../cli/flags.ts';
import type { CommandList } from '../cli/parse.ts';

/** What may be typed as a flag's value or as an argument. For `text` there is nothing to offer. */
export type Wanted = { kind: 'text' | 'file' | 'folder' } | { kind: 'choice'; choices: string[] };

/** All names are without their dashes. */
export interface MenuFlag {
  long: string;
  short?: string | undefined;
  /** As in help, these are not offered; but their values are. */
  aliases: string[];
  help: string;
  /** Absent for a switch. */
  value?: Wanted | undefined;
}

/** What may follow one command, in terms that no shell is needed for. */
export interface Menu {
  /** Such as `reprise test-gen`. */
  command: string;
  subcommands: { word: string; summary: string }[];
  flags: MenuFlag[];
  takesFiles: boolean;
}

const HELP: MenuFlag = { long: 'help', short: 'h', aliases: [], help: 'show what the command takes' };
const VERSION: MenuFlag = { long: 'version', short: 'V', aliases: [], help: 'print the version' };

/** A menu for `reprise`, for each word that groups commands, and for each command. */
export function menusOf({ sections, groups }: CommandList): Menu[] {
  const top: Menu = { ...emptyMenu('reprise'), flags: [HELP, VERSION] };
  const menus = new Map([[top.command, top]]);
  const descend = (parent: Menu, word: string, summary: string): Menu => {
    const command = `${parent.command} ${word}`;
    const known = menus.get(command);
    if (known) return known;
    const menu = emptyMenu(command);
    menus.set(command, menu);
    parent.subcommands.push({ word, summary });
    return menu;
  };

  for (const definition of Object.values(sections).flat()) {
    const words = definition.name.split(' ');
    let menu = top;
    for (const [index, word] of words.entries()) {
      menu = descend(menu, word, index === words.length - 1 ? definition.summary : (groups[word] ?? ''));
    }
    menu.flags.push(...flagsOf(definition));
    menu.takesFiles = /\b(?:file|path)s?\b/.test(definition.args ?? '');
  }
  const explained = [...top.subcommands];
  Object.assign(descend(top, 'help', 'explain a command'), { subcommands: explained, flags: [] });
  return [...menus.values()];
}

function emptyMenu(command: string): Menu {
  return { command, subcommands: [], flags: [HELP], takesFiles: false };
}

function flagsOf(definition: CommandDefinition): MenuFlag[] {
  return [...new Set([...definition.flags, ...COMMON_FLAGS])].flatMap((name: FlagName) => {
    const flag: Flag = FLAGS[name];
    if (flag.hidden) return [];
    const short = /^-(\w),/.exec(flag.spelling)?.[1];
    return { long: longName(name), short, aliases: flag.aliases ?? [], help: flag.help, value: wantedBy(flag) };
  });
}

function wantedBy({ spelling, read }: Flag): Wanted | undefined {
  if (!read) return undefined;
  // `<path>` is not among these: in a flag, it is the path of a URL.
  if (spelling.endsWith('<file>')) return { kind: 'file' };
  if (spelling.endsWith('<dir>')) return { kind: 'folder' };
  return read.choices ? { kind: 'choice', choices: [...read.choices] } : { kind: 'text' };
}
