import { writeFileSync } from 'node:fs';
import Ajv from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';

/** Compiles the suite schema to plain JavaScript, which spares every run the loading of ajv. */
export async function buildValidator() {
  const { outputFiles } = await build({
    entryPoints: ['src/suite/schema.ts'],
    bundle: true,
    format: 'esm',
    write: false,
  });
  const { SUITE_SCHEMA } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    strictTypes: false,
    // Counting code points needs a helper from ajv at run time, and "not empty" is the only length asked for.
    unicode: false,
    logger: false,
    code: { source: true, esm: true },
  });
  writeFileSync('src/suite/validator.generated.js', standaloneCode(ajv, ajv.compile(SUITE_SCHEMA)));
}
