import { existsSync, readFileSync } from 'node:fs';
import type { JsonObject } from '../json/value.ts';
import { toYaml } from '../suite/yaml.ts';
import { Refusal } from '../system/errors.ts';
import { contentHash } from '../system/hash.ts';
import type { Provider } from './providers.ts';

const stamp = (body: string) =>
  `# Written by "reprise scaffold-ci", which replaces it only while it is unedited (${contentHash(body).slice(0, 12)}).\n`;

export function workflowText(document: JsonObject): string {
  const body = toYaml(document);
  return stamp(body) + body;
}

/** The file that the workflow may go to, and what the user must then do. */
export function placeFor({ file, beside }: Provider): { file: string; todo: string } {
  if (mayWrite(file)) return { file, todo: '' };
  if (beside && mayWrite(beside.file)) return beside;
  throw new Refusal(
    `${beside?.file ?? file} was written or edited by somebody else, and is left as it is. Move it away, and run again.`,
  );
}

/** Whether the file is missing, or is ours as we left it. */
function mayWrite(path: string): boolean {
  if (!existsSync(path)) return true;
  const text = readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
  return text.startsWith(stamp(text.slice(text.indexOf('\n') + 1)));
}
