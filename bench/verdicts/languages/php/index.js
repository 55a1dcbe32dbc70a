import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { output } from '../../../apps/commands.js';

const script = (name) => fileURLToPath(new URL(name, import.meta.url));

export const php = {
  syntax: { negate: (condition) => `!(${condition})`, emptyStatement: ';' },
  systemPackages: { 'php-parser': 'finds what to mutate in PHP', 'php-pcov': 'measures which lines of PHP are run' },

  sites: async (source, files) => JSON.parse(await output(['php', script('sites.php'), ...files], { cwd: source })),

  measured(instance, dir) {
    const settings = [
      'pcov.enabled=1',
      `pcov.directory=${instance.source}`,
      // The optimiser would remove some lines before they could be counted.
      'opcache.enable=0',
      `auto_prepend_file=${script('measure.php')}`,
    ];
    const command = [...instance.command, ...settings.flatMap((setting) => ['-d', setting])];
    return { ...instance, command, env: { ...instance.env, COVERAGE_DIR: dir } };
  },

  linesRun({ source }, dir) {
    const lines = {};
    for (const request of readdirSync(dir).filter((name) => name.endsWith('.json'))) {
      for (const [path, numbers] of Object.entries(JSON.parse(readFileSync(join(dir, request), 'utf8')))) {
        const file = relative(realpathSync(source), path);
        lines[file] = [...new Set([...(lines[file] ?? []), ...numbers])];
      }
    }
    return lines;
  },
};
