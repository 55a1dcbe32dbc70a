import { execFile, spawn } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cleanEnv, collect, project, ROOT } from './support/cli.js';
import { appSource, sandboxProject } from './support/sandbox.js';
import { serve } from './support/server.js';
import { get, suiteFiles } from './support/suites.js';

// An install from git installs the build tools and builds, which takes a while on a busy machine.
const LIMIT_MS = 600_000;

// A schema, a filter and a function, because each loads a library of its own that the package must carry.
const SUITE = `name: installed
steps:
  - name: list
    method: GET
    url: /items
    assert:
      - {type: schema, expected: {type: array}}
      - {type: json_equal, key: "$[?(@.id == 7)].name", expected: [teapot]}
      - {type: custom_functions, expected: "function (res) { return res.json.length === 1 }"}
`;

const exec = promisify(execFile);
const git = (args, cwd) => exec('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], { cwd });

function npm(args, cwd) {
  // The cache already holds every package, from the install of this checkout.
  const settings = { prefer_offline: 'true', audit: 'false', fund: 'false', update_notifier: 'false' };
  const env = Object.fromEntries(Object.entries(settings).map(([name, value]) => [`npm_config_${name}`, value]));
  return exec('npm', args, { cwd, env: { ...process.env, ...env } });
}

/** The working tree as a fresh clone would have it. Building there leaves alone the dist/ that other tests run. */
async function copyAsRepository(dir) {
  const filter = (path) => !['.git', 'node_modules', 'dist'].includes(relative(ROOT, path));
  cpSync(ROOT, dir, { recursive: true, filter });
  await git(['init'], dir);
  await git(['add', '.'], dir);
  await git(['commit', '--no-verify', '--no-gpg-sign', '--message', 'Copy'], dir);
  await git(['clean', '-dfx'], dir);
}

/** `node` is the Node to run it with, in place of the one that its first line names. */
async function expectToRunSuites(bin, cwd, node) {
  const options = { cwd, env: cleanEnv() };
  const run = (args) => collect(node ? spawn(node, [bin, ...args], options) : spawn(bin, args, options));
  const app = await serve(() => [{ id: 7, name: 'teapot' }]);
  const result = await run(['test-suite', '--base-url', app.url, '--json']);
  expect(result.code, result.stdout + result.stderr).toBe(0);
  expect(result.json).toMatchObject({ status: 'all_passed', passed_suites: 1 });
  expect(existsSync(join(cwd, 'reprise/reports', result.json.test_run_id, 'report.html'))).toBe(true);

  const stored = await run(['create-app', 'shop', '--json']);
  expect(stored.json, stored.stderr).toMatchObject({ name: 'shop' });
}

describe('installed outside the checkout', { timeout: LIMIT_MS }, () => {
  const sources = {};
  let dir;

  beforeAll(async () => {
    dir = mkdtempSync(join(tmpdir(), 'reprise-install-'));
    const repository = join(dir, 'repository');
    await copyAsRepository(repository);
    await npm(['pack', '--pack-destination', dir], repository);
    const tarball = readdirSync(dir).find((name) => name.endsWith('.tgz'));
    sources['npm pack'] = join(dir, tarball);
    sources['a git URL'] = `git+${pathToFileURL(repository)}`;
  }, LIMIT_MS);
  afterAll(() => rmSync(dir, { recursive: true, force: true }));

  test.each(['20.18.1', '22', '24'])('the packed file runs suites and the sandbox under Node %s', async (version) => {
    const user = project({ 'package.json': { private: true }, 'reprise/tests/items.yaml': SUITE });
    // npm's `node` package only fetches this one, which holds the program.
    const runtime = `node-${process.platform}-${process.arch}`;
    await npm(['install', '--ignore-scripts', sources['npm pack'], `${runtime}@${version}`], user.dir);
    const node = join(user.dir, 'node_modules', runtime, 'bin/node');
    const bin = join(user.dir, 'node_modules/reprise/bin/reprise.js');
    expect((await exec(node, ['--version'])).stdout).toContain(`v${version}`);
    expect((await exec(node, [bin, '--version'])).stdout).toMatch(/^\d+\.\d+\.\d+/);
    await expectToRunSuites(bin, user.dir, node);

    const app = appSource(`{ '/': () => call('PUT', '/row', { id: uuid() }) }`);
    const { work, flags, env } = await sandboxProject(app, suiteFiles({ a: [get('/')] }));
    for (const verb of ['record', 'test']) {
      const run = await collect(spawn(node, [bin, verb, 'sandbox', ...flags], { cwd: work.dir, env: cleanEnv(env) }));
      expect(run.code, run.stdout + run.stderr).toBe(0);
    }
  });

  describe.each(['npm pack', 'a git URL'])('from %s', (source) => {
    test('as a dependency, it brings only SQLite with it, and runs suites', async () => {
      const user = project({ 'package.json': { private: true }, 'reprise/tests/items.yaml': SUITE });
      await npm(['install', '--save-dev', sources[source]], user.dir);

      const installed = readdirSync(join(user.dir, 'node_modules')).filter((name) => !name.startsWith('.'));
      expect(installed).toEqual(['@libsql', '@neon-rs', 'detect-libc', 'libsql', 'reprise']);
      await expectToRunSuites(join(user.dir, 'node_modules/.bin/reprise'), user.dir);
    });

    test('globally, it runs suites', async () => {
      const prefix = project().dir;
      const user = project({ 'reprise/tests/items.yaml': SUITE });
      await npm(['install', '--global', '--prefix', prefix, sources[source]], user.dir);

      await expectToRunSuites(join(prefix, 'bin/reprise'), user.dir);
    });
  });
});

test('the lock file ties no package to a registry', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  expect(Object.keys(packages).filter((path) => packages[path].resolved)).toEqual([]);
});

test('nothing says to install by bare name, which on npm is not ours', () => {
  const bareName = /\b(npx|bunx|(npm|pnpm|yarn|bun) (install|i|add|exec|dlx))( +-[\w-]+)* +reprise(?![\w./-])/;
  const inFolders = ['docs', 'examples', 'src'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((path) => join(folder, path)),
  );
  const texts = [...readdirSync(ROOT), ...inFolders].filter((path) => /\.(md|ts|ya?ml)$/.test(path));
  expect(texts.filter((path) => bareName.test(readFileSync(join(ROOT, path), 'utf8')))).toEqual([]);
});
