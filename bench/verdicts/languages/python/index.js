import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { output } from '../../../apps/commands.js';

const script = (name) => fileURLToPath(new URL(name, import.meta.url));

export const python = {
  syntax: { negate: (condition) => `(not (${condition}))`, emptyStatement: 'pass' },

  sites: async (source, files) => JSON.parse(await output(['python3', script('sites.py'), ...files], { cwd: source })),

  measured(instance, dir) {
    const settings = join(dir, 'settings.ini');
    writeFileSync(settings, `[run]\nsigterm = true\ndata_file = ${join(dir, 'lines')}\nsource = ${instance.source}\n`);
    const [interpreter, ...args] = instance.command;
    return { ...instance, command: [interpreter, '-m', 'coverage', 'run', '--rcfile', settings, ...args] };
  },

  linesRun: async ({ command: [interpreter], source }, dir) =>
    JSON.parse(await output([interpreter, script('lines_run.py'), join(dir, 'lines'), source])),
};
