import type { Answer, Door } from './command.ts';
import { COMMON_FLAGS, CONFIG_FLAGS, type FlagName, type Options } from './flags.ts';
import { type CommandList, glanceAt, parseArguments } from './parse.ts';

/** From the arguments to the command's answer. */
export async function execute(argv: string[], commands: CommandList, session: Door): Promise<Answer> {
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
  const run = async () => {
    if (definition.flags.some((name) => CONFIG_FLAGS.includes(name)))
      session.configure(await configured(flags, definition.flags, args));
    return definition.run({ args, flags, options: session.options, session });
  };
  return flags.watch ? (await import('./watch.ts')).watch(run, args, session) : run();
}
