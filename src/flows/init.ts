import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { defaultFolder, findSuiteFiles } from '../suite/discover.ts';
import { textOf } from '../suite/fields.ts';
import { readSource } from '../suite/read.ts';
import { SUITE_SCHEMA } from '../suite/schema.ts';
import { mappingIn } from '../suite/settings.ts';
import { CannotRun, reasonOf } from '../system/errors.ts';
import { CONFIG_FILE, displayPath, HOME, writeAtomically } from '../system/files.ts';

const SCHEMA_FILE = '_suite.schema.json';

const EXAMPLE = `# yaml-language-server: $schema=./${SCHEMA_FILE}
# "reprise test-suite-format" prints every field and assertion type.
name: example
labels: [smoke]
steps:
  - name: the app answers
    method: GET
    url: /
    assert:
      - {type: status_code_class, expected: 2xx}
    response: {status: 200, headers: {}, body: ""}
`;

function config(testDir: string | undefined): string {
  return `# Any run option can stand here, under the name of its flag. A flag wins over this file.
format-version: 1
# Fail on a step that checks nothing, a suite that was never recorded, and the like.
strict: true
${testDir === undefined ? '' : `test-dir: ${JSON.stringify(testDir)}\n`}# base-url: http://localhost:8080
# timeout: 30
# jobs: 4
# var: {tenant: acme}
# setup: reprise/tests/_setup.yaml
# environments:
#   staging: {base-url: "https://staging.example.com"}
`;
}

/** Starts a project. A file of the user's is never replaced; the schema is ours, and is brought up to date. */
export function initProject(dir: string | undefined): { test_dir: string; created: string[]; kept: string[] } {
  // A new reprise/tests beside the folder in use would not be run or, worse, would take its place unnoticed.
  const folder = displayPath(dir ?? configuredFolder() ?? defaultFolder() ?? `${HOME}/tests`);
  const result = { test_dir: folder, created: [] as string[], kept: [] as string[] };
  const write = (path: string, content: string, replace = false) => {
    const keep = existsSync(path) && !replace;
    if (!keep) writeAtomically(path, content);
    result[keep ? 'kept' : 'created'].push(displayPath(path));
  };
  if (/^keploy(?:\/|$)/.test(folder)) {
    if (!existsSync(folder)) throw new CannotRun('Reprise never writes under keploy/. Give --dir another folder.');
  } else {
    const example = join(folder, 'example.yaml');
    if (existsSync(example) || !existsSync(folder) || findSuiteFiles([folder]).length === 0) write(example, EXAMPLE);
    write(join(folder, SCHEMA_FILE), `${JSON.stringify(SUITE_SCHEMA, null, 2)}\n`, true);
  }
  write(CONFIG_FILE, config(folder === `${HOME}/tests` ? undefined : folder));
  return result;
}

function configuredFolder(): string | undefined {
  if (!existsSync(CONFIG_FILE)) return undefined;
  try {
    return textOf(mappingIn(readSource(CONFIG_FILE)).entries.find(([key]) => /^test[-_]?dir$/i.test(key))?.[1]);
  } catch (error) {
    throw new CannotRun(`cannot read ${CONFIG_FILE}: ${reasonOf(error)}`);
  }
}
