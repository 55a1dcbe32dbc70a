import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

/** Debian has Compose 1 only, so the spelling `docker compose` is tested through this plugin, which calls that. */
const PLUGIN = `#!/bin/sh
[ "$1" = docker-cli-plugin-metadata ] && exec echo '{"SchemaVersion":"0.1.0","Vendor":"test"}'
shift
exec docker-compose "$@"
`;

/** An engine with its own socket and data, and one image, `bare`, whose programs come from mounting this machine's /usr. */
export async function startEngine() {
  const outside = process.env.OUTER_NAMESPACES;
  if (!outside || ['net', 'mnt'].some((kind) => outside.includes(readlinkSync(`/proc/self/ns/${kind}`)))) {
    throw new Error('The engine must have a network of its own: run "npm run test:compose".');
  }
  const dir = mkdtempSync(join(tmpdir(), 'reprise-docker-'));
  execFileSync('ip', ['link', 'set', 'lo', 'up']);
  for (const place of ['/run', '/etc/docker', dir]) execFileSync('mount', ['-t', 'tmpfs', 'none', place]);
  const env = {
    DOCKER_HOST: `unix://${dir}/socket`,
    DOCKER_CONFIG: dir,
    PATH: `/usr/bin:/usr/sbin:${process.env.PATH}`,
  };
  const docker = async (...args) => (await promisify(execFile)('docker', args, { env })).stdout.trim();
  mkdirSync(join(dir, 'cli-plugins'));
  writeFileSync(join(dir, 'cli-plugins/docker-compose'), PLUGIN, { mode: 0o755 });

  const places = [
    '--data-root',
    `${dir}/data`,
    '--exec-root',
    `${dir}/run`,
    '--pidfile',
    `${dir}/pid`,
    '--host',
    env.DOCKER_HOST,
  ];
  const engine = spawn('dockerd', [...places, '--storage-driver', 'vfs', '--iptables=false'], {
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let log = '';
  engine.stderr.on('data', (text) => {
    log += text;
  });
  while (!(await docker('info').catch(() => false))) {
    if (engine.exitCode !== null) throw new Error(`dockerd did not start:\n${log.slice(-3000)}`);
    await sleep(200);
  }

  const root = join(dir, 'image');
  for (const folder of ['usr', 'etc', 'tmp']) mkdirSync(join(root, folder), { recursive: true });
  for (const link of ['bin', 'lib', 'lib64']) symlinkSync(`usr/${link}`, join(root, link));
  writeFileSync(join(root, 'etc/passwd'), 'root:x:0:0::/:/bin/sh\nnobody:x:65534:65534::/tmp:/bin/sh\n');
  execFileSync('chmod', ['1777', join(root, 'tmp')]);
  execFileSync('tar', ['-cf', `${root}.tar`, '-C', root, '.']);
  await docker('import', `${root}.tar`, 'bare');
  return {
    env,
    docker,
    async stop() {
      engine.kill();
      await once(engine, 'exit');
    },
  };
}
