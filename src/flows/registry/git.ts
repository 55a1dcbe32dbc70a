import { spawnSync } from 'node:child_process';
import { CannotRun } from '../../system/errors.ts';

/** The git branch of the working directory; undefined outside a repository. */
export function gitBranch(): string | undefined {
  const { status, stdout } = spawnSync('git', ['symbolic-ref', '--quiet', 'HEAD'], { encoding: 'utf8' });
  // With --quiet, 1 means a detached HEAD; any other trouble is 128.
  if (status === 1) {
    throw new CannotRun(
      'git is on a detached HEAD, so the branch is not known. Pass --branch NAME, --branch-id ID or --create-branch NAME.',
    );
  }
  return status === 0 ? stdout.trim().replace(/^refs\/heads\//, '') : undefined;
}
