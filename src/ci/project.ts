import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { parseJson } from '../json/text.ts';
import { objectOf } from '../suite/fields.ts';
import { CannotRun } from '../system/errors.ts';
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

/** The npm spec from which the job installs Reprise; undefined when it comes with the project's packages. */
export function repriseSource(installFrom: string | undefined): string | undefined {
  if (dependsOnReprise()) return undefined;
  if (installFrom === undefined || /^reprise(?:@[^:/]*)?$/.test(installFrom)) {
    throw new CannotRun(
      'the job must install Reprise, which is not on npm. ' +
        'Add it to package.json, or pass --install-from with a git URL or a tarball.',
    );
  }
  // Over HTTP, a token often stands in the place of the user's name.
  if (/https?:\/\/[^/]*@/i.test(installFrom)) {
    throw new CannotRun(
      '--install-from holds a login, which would be written into the workflow. ' +
        "Leave it out, and give the job access through the provider's secrets.",
    );
  }
  // Without "./", npm takes vendor/reprise.tgz for a repository on GitHub.
  return /^(?:[\w-]+\/.*|[\w.-]+)\.tgz$/.test(installFrom) ? `./${installFrom}` : installFrom;
}

function dependsOnReprise(): boolean {
  if (!existsSync('package.json')) return false;
  const manifest = objectOf(parseJson(readFileSync('package.json', 'utf8').replace(/^\ufeff/, '')));
  return [manifest.dependencies, manifest.devDependencies].some((packages) => 'reprise' in objectOf(packages));
}
