import { join } from 'node:path';

/** The relay and the hook run in other processes, so each is built into a file of its own, beside the CLI's. */
export function programPath(name: 'relay' | 'hook'): string {
  // Tests run this file unbundled.
  return join(__dirname, __dirname.endsWith('capture') ? '../../../dist' : '', `${name}.cjs`);
}
