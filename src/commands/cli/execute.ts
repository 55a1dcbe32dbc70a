import { stringifyJson } from '../../json/text.ts';
import { paintFor, printable } from '../../system/terminal.ts';
import type { Answer } from './command.ts';
import { COMMON_FLAGS, CONFIG_FLAGS, type FlagName, type Options } from './flags.ts';
import { type CommandList, glanceAt, parseArguments } from './parse.ts';
import type { TerminalSession } from './terminal-session.ts';

const NO_RUN = { ok: true, test_run_id: '', status: '', passed_suites: 0, failed_suites: 0, error: '' };

/** From the arguments to the command's answer. */
export async function execute(argv: string[], commands: CommandList, session: TerminalSession): Promise<Answer> {
  const glance = glanceAt(argv);
  session.configure(glance);
  const configured = async (flags: Options, accepted: FlagName[], paths: string[]) =>
    (await import('./config.ts')).withConfig(flags, [...accepted, ...COMMON_FLAGS], paths, session);

  let parsed: ReturnType<typeof parseArguments>;
  try {
    parsed = parseArguments(argv, commands);
  } catch (error) {
    // A caller may be polling a progress file that only the config file names.
    const config = await configured({}, ['progressFile'], []).catch((): Options => ({}));
    session.configure({ ...glance, progressFile: config.progressFile });
    throw error;
  }
  if ('help' in parsed) {
    session.configure({});
    return { json: () => null, text: () => parsed.help };
  }

  const { definition, args, flags } = parsed;
  session.configure(flags);
  if (definition.flags.some((name) => CONFIG_FLAGS.includes(name))) {
    session.configure(await configured(flags, definition.flags, args));
  }
  return definition.run({ args, flags, options: session.options, session });
}

/** Prints the answer in the format that was asked for, and resolves when all of it has left. */
export function deliver(answer: Answer, session: TerminalSession): Promise<void> {
  const { json, output, disableAnsi = false } = session.options;
  let document: string;
  if (json || output === 'json') document = `${escapeControls(stringifyJson(answer.json(), 2))}\n`;
  else if (output === 'junit' && answer.junit) document = answer.junit();
  else document = answer.text(paintFor(process.stdout, disableAnsi));
  const problem =
    answer.problem && `${paintFor(process.stderr, disableAnsi).red('error:')} ${printable(answer.problem)}\n`;
  session.finish(answer.done ?? NO_RUN);
  return write(process.stdout, document).then(() => write(process.stderr, problem ?? ''));
}

/** JSON allows these unescaped, and a terminal would obey them. */
function escapeControls(json: string): string {
  return json.replace(/[\x7f-\x9f]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`);
}

function write(stream: NodeJS.WriteStream, text: string): Promise<void> {
  return new Promise((resolve) => stream.write(text, () => resolve()));
}
