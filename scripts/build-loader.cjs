// Becomes dist/loader.cjs. It runs the bundle's chunks as plain scripts, which starts sooner than Node's module loaders.
// It must never be given compiled code from the build: V8 accepts the code of a neighbouring Node version, and crashes.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { runInThisContext } = require('node:vm');

const modules = new Map();

function load(name) {
  const filename = join(__dirname, name);
  if (!modules.has(filename)) {
    modules.set(filename, { exports: {} });
    const source = `(function (module, require, __dirname) {${readFileSync(filename, 'latin1')}\n})`;
    const run = runInThisContext(source, { filename });
    run(modules.get(filename), (id) => (id.startsWith('./') ? load(id) : require(id)), __dirname);
  }
  return modules.get(filename).exports;
}

module.exports = { load };
