import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { dialDirectly } from '../../../runner/http/dial.ts';
import { CannotRun, reasonOf } from '../../../system/errors.ts';
import { followOutput } from '../../app/output.ts';
import { describeExit, newMark, ProcessTree } from '../../app/process-tree.ts';
import type { Launch, Launched } from '../capture.ts';
import { type HookSettings, SETTINGS_VARIABLE, withHook } from '../hook/settings.ts';
import { programPath } from '../programs.ts';
import { findAddresses } from './addresses.ts';
import { createHttpProxy } from './http-proxy.ts';
import { LOCAL, LocalPorts } from './ports.ts';

export async function launchPortably(launch: Launch): Promise<Launched> {
  const ports = new LocalPorts(launch);
  try {
    return await startProcess(launch, await portableEnvironment(launch, ports, programPath('hook')), ports);
  } catch (error) {
    await ports.close();
    throw error instanceof CannotRun ? error : new CannotRun(`cannot start the app: ${reasonOf(error)}`);
  }
}

export async function startProcess(launch: Launch, env: NodeJS.ProcessEnv, ports: LocalPorts): Promise<Launched> {
  const mark = newMark();
  const child = spawn(launch.command, {
    shell: true,
    cwd: launch.directory,
    env: { ...env, [mark]: '1' },
    // Some development servers end when their input does, so it is a pipe that stays open.
    stdio: 'pipe',
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  if (child.pid === undefined) throw (await once(child, 'error'))[0];
  const tree = new ProcessTree(child.pid, mark);
  const drain = followOutput(child, launch.onOutput);
  return {
    dial: dialDirectly,
    exited: new Promise((resolve) => child.once('exit', (code, signal) => resolve(describeExit(code, signal)))),
    async stop() {
      await tree.stop();
      await drain();
      await ports.close();
    },
  };
}

export async function portableEnvironment(
  { env, dependencies, scratch }: Launch,
  ports: LocalPorts,
  hookPath: string,
): Promise<NodeJS.ProcessEnv> {
  const { reachedAs } = ports.place;
  const rewritten: Record<string, string> = {};
  for (const { host, port, moveTo } of findAddresses(env, dependencies)) {
    if (ports.isDirect({ host, port })) continue;
    Object.assign(rewritten, moveTo(reachedAs, await ports.portFor({ host, port, rewritten: true })));
  }

  const proxy = `http://${reachedAs}:${await ports.listen(createHttpProxy(ports))}`;
  for (const [name, value] of Object.entries({
    HTTP_PROXY: proxy,
    HTTPS_PROXY: proxy,
    NO_PROXY: reachedAs === LOCAL ? '' : 'localhost,127.0.0.1,::1',
  })) {
    rewritten[name] = value;
    // curl reads only the lower case; on Windows the two are one variable.
    if (process.platform !== 'win32') rewritten[name.toLowerCase()] = value;
  }

  const settings: HookSettings = {
    host: reachedAs,
    directoryPort: await ports.openDirectory(),
    listeningFolder: mkdtempSync(join(scratch, 'listening-')),
    changed: Object.fromEntries(
      Object.entries(rewritten).map(([name, value]) => [name, { original: env[name] ?? null, rewritten: value }]),
    ),
  };
  return {
    ...env,
    ...rewritten,
    [SETTINGS_VARIABLE]: JSON.stringify(settings),
    NODE_OPTIONS: withHook(env.NODE_OPTIONS, hookPath),
  };
}
