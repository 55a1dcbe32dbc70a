import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { parseJson } from '../json/text.ts';
import { objectOf } from '../suite/fields.ts';
import type { ProviderName } from './providers.ts';

// What the working directory tells about the project.

const INSTALLERS = {
  'package-lock.json': 'npm ci',
  'pnpm-lock.yaml': 'npx --yes pnpm install --frozen-lockfile',
  'yarn.lock': 'npx --yes yarn install --frozen-lockfile',
  'package.json': 'npm install',
};

export function detectProvider(): ProviderName {
  if (existsSync('.github/workflows')) return 'github';
  if (existsSync('.gitlab-ci.yml')) return 'gitlab';
  if (existsSync('.circleci')) return 'circleci';
  const { stdout } = spawnSync('git', ['config', '--get', 'remote.origin.url'], { encoding: 'utf8' });
  return /[/@.]gitlab[.:-]/.test(stdout ?? '') ? 'gitlab' : 'github';
}

export function installCommand(): string | undefined {
  return Object.entries(INSTALLERS).find(([file]) => existsSync(file))?.[1];
}

export function dependsOnReprise(): boolean {
  const manifest = objectOf(
    existsSync('package.json') ? parseJson(readFileSync('package.json', 'utf8').replace(/^\ufeff/, '')) : undefined,
  );
  return [manifest.dependencies, manifest.devDependencies].some((packages) => 'reprise' in objectOf(packages));
}
