// Bundles src/ into dist/. Each dynamic import becomes a chunk, so a command loads only what it uses.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { scriptChunks, withoutUnusedParts } from './build-chunks.js';
import { licenceNotices } from './build-licences.js';
import { buildValidator } from './build-validator.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
await buildValidator();

const { outputFiles, metafile } = await build({
  entryPoints: { main: 'src/main.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // libsql finds its prebuilt binary beside itself; pg asks for the other only on request.
  external: ['libsql', 'pg-native'],
  minifySyntax: true,
  legalComments: 'none',
  metafile: true,
  write: false,
  plugins: [withoutUnusedParts],
  logLevel: 'warning',
});

// These run in other processes, so each is one whole file. The hook is loaded by the app's own Node, which may be
// older than ours, and whose `--require` takes CommonJS.
const programs = await build({
  entryPoints: { relay: 'src/sandbox/capture/namespace/relay.ts', hook: 'src/sandbox/capture/hook/main.ts' },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node16',
  minifyWhitespace: true,
  lineLimit: 400,
  legalComments: 'none',
  metafile: true,
  write: false,
  logLevel: 'warning',
});

const files = new Map([
  ...(await scriptChunks(outputFiles)),
  ...programs.outputFiles.map(({ path, contents }) => [basename(path), contents]),
]);
files.set('loader.cjs', readFileSync('scripts/build-loader.cjs'));
files.set('THIRD-PARTY-LICENSES.txt', licenceNotices(Object.keys({ ...metafile.inputs, ...programs.metafile.inputs })));

function place(name, content) {
  const temporary = join('dist', `.${name}.${process.pid}`);
  writeFileSync(temporary, content);
  renameSync(temporary, join('dist', name));
}

// The entry file goes last and each file is renamed into place, so a run during a build sees whole files.
mkdirSync('dist', { recursive: true });
for (const name of [...files.keys()].sort((a, b) => (a === 'main.js') - (b === 'main.js'))) {
  place(name, files.get(name));
}
for (const name of readdirSync('dist')) {
  if (!files.has(name) && !name.startsWith('.')) rmSync(join('dist', name), { recursive: true, force: true });
}
place('help.txt', execFileSync(process.execPath, ['bin/reprise.js', 'help']));
chmodSync('bin/reprise.js', 0o755);
