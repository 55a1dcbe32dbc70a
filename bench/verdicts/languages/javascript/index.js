import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { linesRun } from './lines-run.js';
import { sitesIn } from './sites.js';

export const javascript = {
  syntax: { negate: (condition) => `!(${condition})`, emptyStatement: ';' },
  sites: (source, files) => files.flatMap((file) => sitesIn(file, readFileSync(join(source, file), 'utf8'))),
  measured: (instance, dir) => ({ ...instance, env: { ...instance.env, NODE_V8_COVERAGE: dir } }),
  linesRun,
};
