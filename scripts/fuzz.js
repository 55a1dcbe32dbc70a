// npm run fuzz -- [TARGET…] [--seconds N] [--seed N]
import { randomInt } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';

/** Node cannot load the TypeScript under test by itself. */
async function loadFuzzer() {
  const folder = mkdtempSync(join(tmpdir(), 'reprise-fuzzer-'));
  const outfile = join(folder, 'fuzzer.cjs');
  try {
    const entryPoints = [fileURLToPath(new URL('../test/fuzz/index.js', import.meta.url))];
    await build({ entryPoints, outfile, bundle: true, platform: 'node', logLevel: 'error' });
    return createRequire(import.meta.url)(outfile);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function refuse(reason) {
  console.error(`${reason}\nUsage: npm run fuzz -- [${Object.keys(TARGETS).join('|')}]… [--seconds N] [--seed N]`);
  process.exit(2);
}

function readArguments() {
  const options = {
    seconds: { type: 'string', default: '10' },
    seed: { type: 'string', default: String(randomInt(2 ** 31)) },
  };
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const [seconds, seed] = [Number(values.seconds), Number(values.seed)];
    if (!(seconds > 0) || !Number.isInteger(seed)) refuse('--seconds takes a number above 0, and --seed an integer.');
    for (const name of positionals) if (!Object.hasOwn(TARGETS, name)) refuse(`There is no target "${name}".`);
    return { seconds, seed, names: positionals.length > 0 ? positionals : Object.keys(TARGETS) };
  } catch (error) {
    return refuse(error.message);
  }
}

const { fuzz, TARGETS } = await loadFuzzer();
const { names, seconds, seed } = readArguments();
// Most inputs are refused with an error, whose stack is dear. A finding shows no more frames than this.
Error.stackTraceLimit = 3;
let folder;
for (const name of names) {
  const { inputs, accepted, findings } = await fuzz(TARGETS[name], { seed, seconds });
  console.log(
    `${name}: seed ${seed}, ${seconds} s, ${inputs} inputs, ${accepted} accepted, ${findings.length} findings`,
  );
  for (const [index, { input, fault }] of findings.entries()) {
    folder ??= mkdtempSync(join(tmpdir(), 'reprise-findings-'));
    const file = join(folder, `${name}-${index + 1}`);
    writeFileSync(file, input);
    console.log(`  ${file}: ${JSON.stringify(input.toString('latin1', 0, 200))}\n${fault.replace(/^/gm, '    ')}`);
    process.exitCode = 1;
  }
}
