import { readdir, readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';

/** The variables of one of the app's files. */
export interface EnvFile {
  name: string;
  variables: Record<string, string>;
}

const ENV_FILE = /^\.env(?:[.-].+)?$|\.env$/;
/** These show which variables there are, and no app reads them. */
const EXAMPLE = /example|sample|template|\.dist$/;
const NAMED_IN_COMMAND = /--env-file(?:-if-exists)?[= ]["']?([^\s"']+)/g;

/** The .env files in the app's folder and those that its command names, with the one that usually wins first. */
export async function readEnvFiles(directory: string, command: string, env: NodeJS.ProcessEnv): Promise<EnvFile[]> {
  const present = (await readdir(directory).catch(() => [])).filter(
    (name) => ENV_FILE.test(name) && !EXAMPLE.test(name),
  );
  const mode = env.NODE_ENV ?? 'development';
  const usual = [`.env.${mode}.local`, '.env.local', `.env.${mode}`, '.env'].filter((name) => present.includes(name));
  const named = [...command.matchAll(NAMED_IN_COMMAND)].map(([, name = '']) => name).reverse();

  const files: EnvFile[] = [];
  for (const name of new Set([...named, ...usual, ...present.sort()])) {
    const text = await textOf(resolve(directory, name));
    if (text === undefined) continue;
    const { default: dotenv } = await import('dotenv');
    files.push({ name, variables: dotenv.parse(text) });
  }
  return files.map(({ name, variables }) => {
    const known = (used: string) =>
      env[used] ?? variables[used] ?? files.find((file) => used in file.variables)?.variables[used];
    // Most loaders fill in a reference to another variable, and where one does not, the reference is no secret.
    const expanded = (value: string) => value.replace(/\$\{(\w+)\}/g, (whole, used: string) => known(used) ?? whole);
    return {
      name,
      variables: Object.fromEntries(Object.entries(variables).map(([key, value]) => [key, expanded(value)])),
    };
  });
}

/** A `.env` may also be Python's virtual environment, or a pipe whose content is meant for the app. */
async function textOf(path: string): Promise<string | undefined> {
  const isFile = (await stat(path).catch(() => undefined))?.isFile();
  return isFile ? readFile(path, 'utf8').catch(() => undefined) : undefined;
}
