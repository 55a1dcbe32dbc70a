import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { defaultFolder } from '../suite/discover.ts';
import { SUITE_SCHEMA } from '../suite/schema.ts';
import { displayPath, HOME, writeAtomically } from '../system/files.ts';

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
${testDir === undefined ? '' : `test-dir: ${JSON.stringify(testDir)}\n`}# base-url: http://localhost:8080
# timeout: 30
# jobs: 4
# var: {tenant: acme}
`;
}

/** Starts a project. A file of the user's is never replaced; the schema is ours, and is brought up to date. */
export function initProject(dir: string | undefined): { test_dir: string; created: string[]; kept: string[] } {
  const folder = displayPath(dir ?? `${HOME}/tests`);
  const result = { test_dir: folder, created: [] as string[], kept: [] as string[] };
  const write = (path: string, content: string, replace = false) => {
    const keep = existsSync(path) && !replace;
    if (!keep) writeAtomically(path, content);
    result[keep ? 'kept' : 'created'].push(displayPath(path));
  };
  // A new reprise/tests would take the place of Keploy's folder, and those suites would stop running unnoticed.
  const inUse = dir === undefined ? defaultFolder() : undefined;
  if (inUse?.startsWith('keploy/')) {
    write(join(HOME, 'config.yaml'), config(inUse));
    return { ...result, test_dir: inUse };
  }
  write(join(folder, 'example.yaml'), EXAMPLE);
  write(join(folder, SCHEMA_FILE), `${JSON.stringify(SUITE_SCHEMA, null, 2)}\n`, true);
  write(join(HOME, 'config.yaml'), config(folder === `${HOME}/tests` ? undefined : folder));
  return result;
}
