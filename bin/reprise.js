#!/usr/bin/env node
if (!printedBuiltHelp()) require('../dist/loader.cjs').load('main.js');

/** The build keeps what `reprise help` prints, so that the list of commands needs none of them loaded. */
function printedBuiltHelp() {
  if (process.argv.length !== 3 || !['--help', '-h'].includes(process.argv[2])) return false;
  const { readFileSync, writeFileSync } = require('node:fs');
  try {
    writeFileSync(1, readFileSync(`${__dirname}/../dist/help.txt`));
    return true;
  } catch {
    // The usual way knows what to do about a pipe that is closed or full.
    return false;
  }
}
