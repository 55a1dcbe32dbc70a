import { CannotRun } from '../../../system/errors.ts';

/** `docker compose [options] up [options] SERVICE`, in its parts. */
export interface ComposeCommand {
  /** `docker compose` or `docker-compose`, with the options that come before `up`, but for the files. */
  program: string[];
  files: string[];
  upOptions: string[];
  services: string[];
}

const WORD = /(?:[^\s'"\\]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+/g;
const TAKES_VALUE =
  /^(?:-[fptH]|--(?:file|project-name|project-directory|env-file|profile|ansi|progress|parallel|context|host|timeout|scale|pull|exit-code-from|attach|no-attach|wait-timeout))$/;
const FORM = 'Give -c a plain command, such as "docker compose up app".';

export function isComposeCommand(command: string): boolean {
  return /(?:^|[\s/;&])docker[ -]compose\s/.test(command);
}

export function parseComposeCommand(command: string): ComposeCommand {
  const words = (command.match(WORD) ?? []).map((word) => word.replace(/\\(.)|'([^']*)'|"([^"]*)"/g, '$1$2$3'));
  const size = /(?:^|\/)docker-compose$/.test(words[0] ?? '') ? 1 : words[1] === 'compose' ? 2 : 0;
  // The command is run again with more options, and that cannot be done in the middle of a script.
  if (size === 0 || /[;&|<>`$]/.test(command))
    throw new CannotRun(`the sandbox must add to the Compose command, so it cannot be part of a script. ${FORM}`);
  const parsed: ComposeCommand = { program: words.splice(0, size), files: [], upOptions: [], services: [] };
  let isUp = false;
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const option = /^--file=/.test(word)
      ? ['--file', word.slice('--file='.length)]
      : [word, ...(TAKES_VALUE.test(word) ? words.splice(0, 1) : [])];
    if (!isUp && word === 'up') isUp = true;
    else if (!word.startsWith('-')) parsed.services.push(word);
    else if (/^(?:-d|--detach|--wait)$/.test(word))
      throw new CannotRun(`with ${word}, the sandbox could not tell when the app ends. ${FORM}`);
    else if (!isUp && /^(?:-f|--file)$/.test(option[0] ?? '')) parsed.files.push(option[1] ?? '');
    else (isUp ? parsed.upOptions : parsed.program).push(...option);
  }
  if (!isUp) throw new CannotRun(`the Compose command has no "up". ${FORM}`);
  return parsed;
}
