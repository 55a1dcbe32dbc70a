import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'yaml';
import { CACHE, homeOf, ownFile } from '../apps/install.js';

/** Keeps JSON between runs, for one version of an app and of its suites. A key is any JSON value. */
export function cacheOf(app) {
  const dir = join(CACHE, 'verdicts', `${basename(homeOf(app))}-${digest(suitesOf(app))}`);
  const fileOf = (key) => join(dir, `${digest(key)}.json`);
  mkdirSync(dir, { recursive: true });
  return {
    get: (key) => (existsSync(fileOf(key)) ? JSON.parse(readFileSync(fileOf(key), 'utf8')) : undefined),
    set(key, value) {
      // Another run may be reading the same cache, and must not see half a file.
      const draft = `${fileOf(key)}.${process.pid}`;
      writeFileSync(draft, JSON.stringify(value));
      renameSync(draft, fileOf(key));
    },
  };
}

/** A step's `noise` cannot change a live verdict, so editing it keeps the cache. */
function suitesOf(app) {
  return readdirSync(ownFile(app, 'suites')).map((name) => {
    const suite = parse(readFileSync(ownFile(app, `suites/${name}`), 'utf8'), { merge: true });
    return { ...suite, steps: suite.steps.map((step) => ({ ...step, noise: undefined })) };
  });
}

function digest(value) {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);
}
