import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Session, warnOf } from '../../flows/session.ts';
import { environmentVariables, readVariableFiles } from '../../flows/variables.ts';
import { asText } from '../../json/text.ts';
import { defaultFolder, KEPLOY_SETTINGS } from '../../suite/discover.ts';
import { mappingIn, readSettings } from '../../suite/settings.ts';
import { CannotRun } from '../../system/errors.ts';
import { CONFIG_FILE, HOME } from '../../system/files.ts';
import { didYouMean, simplify } from '../../system/spelling.ts';
import { type ConfigFile, readAt, readConfig } from './config-file.ts';
import { FLAGS, type FlagName, type Options } from './flags.ts';

const MISNAMED = join(HOME, 'config.yml');

/** The flags, over the environment that `--env` names, over the rest of the config file, over the base URL in Keploy's settings. */
export async function withConfig(flags: Options, accepted: FlagName[], paths: string[], session: Session) {
  if (!existsSync(CONFIG_FILE) && existsSync(MISNAMED)) {
    throw new CannotRun(`${MISNAMED} would not be read. Rename it to ${CONFIG_FILE}.`);
  }
  const file: ConfigFile = existsSync(CONFIG_FILE)
    ? await readSettings(CONFIG_FILE, readConfig)
    : { options: {}, environments: new Map(), warnings: [] };
  await warnOf(file.warnings, session);
  const usable = (all: Options): Options =>
    Object.fromEntries(accepted.flatMap((name) => (name in all ? [[name, all[name]]] : [])));

  let options = usable(file.options);
  const chosen = flags.env ?? file.options.env;
  if (chosen !== undefined) options = await over(options, usable(environmentNamed(chosen, file)), session);
  options = await over(options, flags, session);
  if (accepted.includes('baseUrl'))
    options.baseUrl ??= await keployBaseUrl([...paths, options.testDir, defaultFolder()]);
  return options;
}

function environmentNamed(name: string, { environments }: ConfigFile): Options {
  const options = environments.get(name);
  if (options) return options;
  const names = [...environments.keys()];
  const remedy =
    names.length === 0
      ? ' Add it under "environments".'
      : didYouMean(name, names) || ` There are: ${names.join(', ')}.`;
  throw new CannotRun(`${CONFIG_FILE} has no environment "${name}".${remedy}`);
}

/** Named values add up, and a stronger one replaces only the one of the same name. */
async function over(weaker: Options, stronger: Options, session: Session): Promise<Options> {
  const options = { ...weaker, ...stronger };
  Object.assign(options, await mergeVariables(weaker, stronger, session));
  if (stronger.header && weaker.header) {
    const names = stronger.header.map(([name]) => name.toLowerCase());
    options.header = [...weaker.header.filter(([name]) => !names.includes(name.toLowerCase())), ...stronger.header];
  }
  return options;
}

/** A name that a flag or the environment sets wins over the file, whichever of `var`, `var-file` and `secret` each of them used. */
async function mergeVariables(config: Options, flags: Options, { secrets }: Session) {
  if (!config.var && !config.secret && !config.varFile) return {};
  const filed = await readVariableFiles(flags.varFile ?? []);
  const stronger = [...environmentVariables(secrets), ...filed, ...(flags.var ?? [])];
  const values = new Map(stronger);
  // What takes the place of a secret is one too.
  for (const [name] of config.secret ?? []) if (values.has(name)) secrets.add(asText(values.get(name) ?? ''));
  return {
    varFile: flags.varFile ? [] : config.varFile,
    var: [...(config.var ?? []), ...stronger],
    secret: [...(config.secret ?? []).filter(([name]) => !values.has(name)), ...(flags.secret ?? [])],
  };
}

async function keployBaseUrl(folders: (string | undefined)[]): Promise<URL | undefined> {
  const candidates = folders.flatMap((folder) => (folder ? KEPLOY_SETTINGS.map((name) => join(folder, name)) : []));
  for (const path of candidates.filter((candidate) => existsSync(candidate))) {
    const url = await readSettings(path, (source) => {
      const { entries, document } = mappingIn(source);
      const [key = '', value] = entries.find(([name]) => simplify(name) === 'baseurl') ?? [];
      return value ? readAt({ source, document, path: [key] }, () => FLAGS.baseUrl.read(asText(value))) : undefined;
    });
    if (url !== undefined) return url;
  }
  return undefined;
}
