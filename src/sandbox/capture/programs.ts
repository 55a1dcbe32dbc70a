import { fileURLToPath } from 'node:url';

/** The relay and the hook run in other processes, so each is built into a file of its own, beside the CLI's. */
export function programPath(name: 'relay' | 'hook'): string {
  const folder = import.meta.url.endsWith('.ts') ? '../../../dist' : '.';
  return fileURLToPath(new URL(`${folder}/${name}.cjs`, import.meta.url));
}
