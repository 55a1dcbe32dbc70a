import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Session, warnOf } from '../../flows/session.ts';
import { environmentVariables, readVariableFiles } from '../../flows/variables.ts';
import { asText } from '../../json/text.ts';
import { isObject, isScalar, type Json } from '../../json/value.ts';
import { defaultFolder, KEPLOY_SETTINGS } from '../../suite/discover.ts';
import { oneOrMany } from '../../suite/fields.ts';
import { mappingIn, readSettings } from '../../suite/settings.ts';
import { type Place, type Problem, type Source, SourceError } from '../../suite/source.ts';
import { CannotRun } from '../../system/errors.ts';
import { CONFIG_FILE, HOME } from '../../system/files.ts';
import { nearMiss, simplify } from '../../system/spelling.ts';
import { CONFIG_FLAGS, FLAGS, type Flag, type FlagName, longName, type Options } from './flags.ts';
import { BadValue } from './values.ts';

const MISNAMED = join(HOME, 'config.yml');
const CONFIG_FORMAT_VERSION = 1;
const PLURALS: Record<string, FlagName> = {
  vars: 'var',
  variables: 'var',
  secrets: 'secret',
  headers: 'header',
  labels: 'label',
};

/** The flags, over `reprise/config.yaml`, over the base URL in Keploy's settings. */
export async function withConfig(flags: Options, accepted: FlagName[], paths: string[], session: Session) {
  if (!existsSync(CONFIG_FILE) && existsSync(MISNAMED)) {
    throw new CannotRun(`${MISNAMED} would not be read. Rename it to ${CONFIG_FILE}.`);
  }
  const warnings: Problem[] = [];
  const config = existsSync(CONFIG_FILE)
    ? await readSettings(CONFIG_FILE, (source) => readConfig(source, warnings))
    : {};
  await warnOf(warnings, session);
  const options: Options = { ...Object.fromEntries(accepted.map((name) => [name, config[name]])), ...flags };

  // Named values add up, and a flag replaces only the one of the same name.
  if (accepted.includes('var')) Object.assign(options, await mergeVariables(config, flags, session));
  if (flags.header && config.header) {
    const names = flags.header.map(([name]) => name.toLowerCase());
    options.header = [...config.header.filter(([name]) => !names.includes(name.toLowerCase())), ...flags.header];
  }
  if (accepted.includes('baseUrl'))
    options.baseUrl ??= await keployBaseUrl([...paths, options.testDir, defaultFolder()]);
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

function readConfig(source: Source, warnings: Problem[]): Options {
  const names = new Map(Object.entries(PLURALS));
  for (const name of CONFIG_FLAGS) {
    const flag: Flag = FLAGS[name];
    for (const spelling of [name, ...(flag.aliases ?? [])]) names.set(simplify(spelling), name);
  }
  const { entries, document } = mappingIn(source);
  const options: Record<string, unknown> = {};
  for (const [key, value] of entries) {
    const at = { source, document, path: [key] };
    const name = names.get(simplify(key));
    if (simplify(key) === 'formatversion') {
      if (!/^[1-9]\d*$/.test(asText(value))) throw new SourceError(`"${key}" must be a whole number: 1.`, at);
      if (Number(value) <= CONFIG_FORMAT_VERSION) continue;
      throw new SourceError(
        `this Reprise reads config files up to format version ${CONFIG_FORMAT_VERSION}. Upgrade Reprise.`,
        at,
      );
    }
    if (name === undefined) {
      const meant = nearMiss(key, [...CONFIG_FLAGS.map(longName), ...names.keys()]);
      if (meant !== undefined) throw new SourceError(`unknown key "${key}". Did you mean "${meant}"?`, at);
      warnings.push({ rule: 'structure', message: `unknown key "${key}" is ignored.`, at });
      continue;
    }
    if (value === null) continue;
    if (name in options) throw new SourceError(`"${key}" sets ${longName(name)} a second time. Keep one of them.`, at);
    options[name] = readAt(at, () => readValue(name, value));
  }
  return options;
}

function readAt<T>(at: Place, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof BadValue ? new SourceError(`"${at.path[0]}" is not valid: ${error.message}.`, at) : error;
  }
}

function readValue(name: FlagName, value: Json): unknown {
  const { read }: Flag = FLAGS[name];
  if (read === undefined) {
    if (typeof value !== 'boolean') throw new BadValue('give true or false');
    return value;
  }
  if (name === 'var' && isObject(value)) return Object.entries(value);
  const separator = name === 'header' ? ': ' : '=';
  const takesMapping = name === 'header' || name === 'secret';
  const joinPair = ([key, text]: [string, Json]) => {
    if (text === null || !isScalar(text)) throw new BadValue(`give "${key}" a plain value`);
    return key + separator + asText(text);
  };
  const items = oneOrMany(value).flatMap((item) =>
    takesMapping && isObject(item) ? Object.entries(item).map(joinPair) : item,
  );
  if (!items.every(isScalar)) throw new BadValue('give a plain value');
  const values = items.map((item) => read(asText(item)));
  if (values.length > 1 && !Array.isArray(values[0])) throw new BadValue('give one value, not a list');
  return Array.isArray(values[0]) ? values.flat() : values[0];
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
