import { existsSync, readFileSync } from 'node:fs';
import type { JsonObject } from '../json/value.ts';
import { toYaml } from '../suite/yaml.ts';
import { contentHash } from '../system/hash.ts';

const stamp = (body: string) =>
  `# Written by "reprise scaffold-ci", which replaces it only while it is unedited (${contentHash(body).slice(0, 12)}).\n`;

export function workflowText(document: JsonObject): string {
  const body = toYaml(document);
  return stamp(body) + body;
}

/** Whether the file is missing, or is ours as we left it. */
export function mayWrite(path: string): boolean {
  if (!existsSync(path)) return true;
  const text = readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
  return text.startsWith(stamp(text.slice(text.indexOf('\n') + 1)));
}
