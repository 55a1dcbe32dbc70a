// Becomes dist/loader.cjs. It runs the bundle's chunks with the code that V8 compiled for them at build time, which
// Node 20 cannot do by itself. Under another version of Node, V8 passes over that code and compiles as usual.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const modules = new Map();

function compile(source, filename, cachedData) {
  return new Script(`(function (module, require, __dirname) {${source}\n})`, { filename, cachedData });
}

function compiledCode(file) {
  try {
    return readFileSync(`${file}.v8`);
  } catch {
    return undefined;
  }
}

function load(name) {
  const file = join(__dirname, name);
  if (!modules.has(file)) {
    modules.set(file, { exports: {} });
    const run = compile(readFileSync(file, 'latin1'), file, compiledCode(file)).runInThisContext();
    run(modules.get(file), (id) => (id.startsWith('./') ? load(id) : require(id)), __dirname);
  }
  return modules.get(file).exports;
}

module.exports = { compile, load };
