import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { output } from '../../../apps/commands.js';

const SITES = fileURLToPath(new URL('sites.go', import.meta.url));

export const go = {
  syntax: { negate: (condition) => `!(${condition})`, emptyStatement: '{}' },

  // Without the two dashes, Go would take the app's files for part of the program to run.
  sites: async (source, files) =>
    JSON.parse(await output(['go', 'run', SITES, '--', ...files], { cwd: source, env: { CGO_ENABLED: '0' } })),

  async measured(instance, dir) {
    const [, ...args] = instance.command;
    const measured = { ...instance, command: [`${dir}.program`, ...args], env: { ...instance.env, GOCOVERDIR: dir } };
    await instance.app.build(measured, ['-cover']);
    return measured;
  },

  async linesRun({ source }, dir) {
    const profile = `${dir}.txt`;
    await output(['go', 'tool', 'covdata', 'textfmt', '-i', dir, '-o', profile], { cwd: source });
    const module = (await output(['go', 'list', '-m'], { cwd: source })).trim();
    const lines = {};
    // A block that was run reads `module/file.go:12.2,14.16 3 1`: its start, its end, its statements and its count.
    for (const [, path, first, last] of readFileSync(profile, 'utf8').matchAll(
      /^(.+):(\d+)\.\d+,(\d+)\.\d+ \d+ [1-9]/gm,
    )) {
      const file = relative(module, path);
      lines[file] ??= [];
      for (let line = Number(first); line <= Number(last); line++) lines[file].push(line);
    }
    return lines;
  },
};
