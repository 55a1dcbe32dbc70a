import { basename } from 'node:path';
import { transform } from 'esbuild';

/** The loader reads a chunk as Latin-1, which is quickest; esbuild leaves other characters only in patterns. */
const ascii = (code) =>
  code.replace(/[\u0080-\uffff]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** esbuild splits only ES modules, and Node starts sooner without them. Gives each chunk as a script. */
export async function scriptChunks(outputFiles) {
  const options = {
    format: 'cjs',
    platform: 'node',
    minifyWhitespace: true,
    lineLimit: 400,
    supported: { 'dynamic-import': false },
  };
  const files = [];
  for (const { path, text } of outputFiles) {
    const code = ascii((await transform(text, options)).code);
    files.push([basename(path), code]);
  }
  return files;
}

/** Parts of libraries that Reprise never uses, and whose loading would slow every start. */
export const withoutUnusedParts = {
  name: 'without-unused-parts',
  setup(build) {
    // HTTP/2, and bodies in the manner of fetch.
    build.onLoad({ filter: /undici.lib.(?:dispatcher.client-h2|web.fetch.body)\.js$/ }, () => ({ contents: '' }));
    // chalk's guess at the terminal; `paintFor` always tells it the level.
    build.onLoad({ filter: /chalk.source.vendor.supports-color.index\.js$/ }, () => ({
      contents: 'export default {}',
    }));
    // Commands that are programs of their own.
    build.onResolve({ filter: /^node:child_process$/ }, ({ importer, path }) =>
      /node_modules.commander./.test(importer) ? { path, namespace: 'unused' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: '' }));
  },
};
