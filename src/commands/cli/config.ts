import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Session, warnOf } from '../../flows/session.ts';
import { asText } from '../../json/text.ts';
import { isObject, isScalar, type Json } from '../../json/value.ts';
import { defaultFolder, KEPLOY_SETTINGS } from '../../suite/discover.ts';
import { oneOrMany } from '../../suite/fields.ts';
import { mappingIn, readSettings } from '../../suite/settings.ts';
import { type Problem, type Source, SourceError } from '../../suite/source.ts';
import { HOME } from '../../system/files.ts';
import { nearMiss } from '../../system/spelling.ts';
import { CONFIG_FLAGS, FLAGS, type Flag, type FlagName, longName, type Options } from './flags.ts';
import { BadValue } from './values.ts';

const CONFIG_FILE = join(HOME, 'config.yaml');
const CONFIG_FORMAT_VERSION = 1;
const PLURALS: Record<string, FlagName> = {
  vars: 'var',
  variables: 'var',
  secrets: 'secret',
  headers: 'header',
  labels: 'label',
};

const simplify = (key: string) => key.toLowerCase().replace(/[-_]/g, '');

/** The flags, over `reprise/config.yaml`, over the base URL in Keploy's settings. */
export async function withConfig(flags: Options, accepted: FlagName[], paths: string[], session: Session) {
  const warnings: Problem[] = [];
  const config = existsSync(CONFIG_FILE)
    ? await readSettings(CONFIG_FILE, (source) => readConfig(source, warnings))
    : {};
  await warnOf(warnings, session);
  const options: Options = { ...Object.fromEntries(accepted.map((name) => [name, config[name]])), ...flags };

  // Named values add up, and a flag replaces only the one of the same name.
  if (flags.var && config.var) options.var = [...config.var, ...flags.var];
  if (flags.secret && config.secret) options.secret = [...config.secret, ...flags.secret];
  if (flags.header && config.header) {
    const names = flags.header.map(([name]) => name.toLowerCase());
    options.header = [...config.header.filter(([name]) => !names.includes(name.toLowerCase())), ...flags.header];
  }
  if (accepted.includes('baseUrl'))
    options.baseUrl ??= await keployBaseUrl([...paths, options.testDir, defaultFolder()]);
  return options;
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
      if (Number(value) <= CONFIG_FORMAT_VERSION) continue;
      throw new SourceError(
        `this Reprise reads config files up to format version ${CONFIG_FORMAT_VERSION}. Upgrade Reprise.`,
        at,
      );
    }
    if (name === undefined) {
      const meant = nearMiss(key, CONFIG_FLAGS.map(longName));
      if (meant !== undefined) throw new SourceError(`unknown key "${key}". Did you mean "${meant}"?`, at);
      warnings.push({ rule: 'structure', message: `unknown key "${key}" is ignored.`, at });
      continue;
    }
    try {
      if (value !== null) options[name] = readValue(name, value);
    } catch (error) {
      throw error instanceof BadValue ? new SourceError(`"${key}" is not valid: ${error.message}.`, at) : error;
    }
  }
  return options;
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
  const items = oneOrMany(value).flatMap((item) =>
    takesMapping && isObject(item) ? Object.entries(item).map(([key, text]) => key + separator + asText(text)) : item,
  );
  if (!items.every(isScalar)) throw new BadValue('give a plain value');
  const values = items.map((item) => read(asText(item)));
  if (values.length > 1 && !Array.isArray(values[0])) throw new BadValue('give one value, not a list');
  return Array.isArray(values[0]) ? values.flat() : values[0];
}

async function keployBaseUrl(folders: (string | undefined)[]): Promise<URL | undefined> {
  const candidates = folders.flatMap((folder) => (folder ? KEPLOY_SETTINGS.map((name) => join(folder, name)) : []));
  const path = candidates.find((candidate) => existsSync(candidate));
  if (path === undefined) return undefined;
  return readSettings(path, (source) => {
    const value = mappingIn(source).entries.find(([key]) => simplify(key) === 'baseurl')?.[1];
    return value ? FLAGS.baseUrl.read(asText(value)) : undefined;
  });
}
