import { run } from '../sandbox/capture/compose/project.ts';
import { namespaceProblem } from '../sandbox/capture/index.ts';
import { findFaketime, INSTALL_FAKETIME } from '../sandbox/clock/faketime.ts';

export interface Check {
  name: string;
  ok: boolean;
  detail: string;
  remedy: string | null;
}

/** What the sandbox can do on this machine. */
export async function diagnose(): Promise<{ capture: 'namespace' | 'portable'; checks: Check[] }> {
  const [problem, compose] = await Promise.all([namespaceProblem(), checkCompose()]);
  const check = (name: string, detail: string, remedy?: string): Check => ({
    name,
    ok: remedy === undefined,
    detail,
    remedy: remedy ?? null,
  });
  const remedy = process.platform === 'linux' ? INSTALL_FAKETIME : 'Use Linux for other apps.';
  return {
    capture: problem ? 'portable' : 'namespace',
    checks: [
      check(
        'namespace capture',
        problem?.problem ?? 'sees every TCP connection, and nothing gets out',
        problem?.remedy,
      ),
      check('portable capture', 'Node apps by a hook; others by proxy variables and rewritten addresses'),
      findFaketime()
        ? check('--freeze-time', 'Node, and other dynamically linked apps')
        : check('--freeze-time', 'Node apps only', remedy),
      check('Docker Compose', ...compose),
    ],
  };
}

async function checkCompose(): Promise<[detail: string, remedy?: string]> {
  const versionOf = (...program: string[]) =>
    run([...program, 'version', '--short']).then((version) => `${program.join(' ')} ${version}`);
  const found = await Promise.any([versionOf('docker', 'compose'), versionOf('docker-compose')]).catch(() => undefined);
  if (found === undefined)
    return ['not installed', 'Only for apps that run in Compose: install Docker with its Compose plugin.'];
  return run(['docker', 'version', '--format', '{{.Server.Version}}']).then(
    (engine) => [`${found}, engine ${engine}`],
    () => [
      `${found}, but no engine answers`,
      'Start Docker, and see that this user may use it: `sudo usermod -aG docker $USER`.',
    ],
  );
}
