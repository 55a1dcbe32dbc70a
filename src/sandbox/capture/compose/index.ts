import { chmodSync, copyFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mapValues } from '../../../json/value.ts';
import { type Dial, dialDirectly, isLoopback } from '../../../runner/http/dial.ts';
import { CannotRun } from '../../../system/errors.ts';
import { sleep } from '../../../system/sleep.ts';
import { shellQuote } from '../../../system/terminal.ts';
import type { Capture, Launch, Launched } from '../capture.ts';
import { portableEnvironment, startProcess } from '../portable/launch.ts';
import { LOCAL, LocalPorts } from '../portable/ports.ts';
import { programPath } from '../programs.ts';
import { type ComposeCommand, parseComposeCommand } from './command.ts';
import { ComposeProject, run } from './project.ts';

const HOST_NAME = 'host.docker.internal';
/** `depends_on` waits for a container, not for the server in it. */
const SERVICE_START_MS = 30_000;

/** Portable capture for one service of a Compose project, through an override file that lasts as long as the run. */
export async function composeCapture(
  text: string,
  directory: string,
  containerName: string | undefined,
): Promise<Capture> {
  const command = parseComposeCommand(text);
  const project = await ComposeProject.open(command, directory);
  const service = appService(command, project, containerName);
  const bridge = await bridgeAddress();
  return {
    name: 'portable',
    containerEnvironment: project.environmentOf(service),
    dialService: serviceDialler(project),
    launch: (launch) => launchService({ command, project, service, containerName, bridge }, launch),
  };
}

function appService({ services }: ComposeCommand, project: ComposeProject, containerName: string | undefined): string {
  const byContainer = containerName === undefined ? undefined : project.serviceCalled(containerName);
  const service = byContainer ?? (services.length === 1 ? services[0] : undefined);
  if (service !== undefined && Object.hasOwn(project.services, service)) return service;
  const known = Object.keys(project.services).join(', ');
  throw new CannotRun(
    `which service is the app? Name it alone after "up", or pass --container-name. The services are: ${known}.`,
  );
}

/** Where containers reach this machine. Docker Desktop leads them to loopback; on Linux it is the bridge's own address. */
async function bridgeAddress(): Promise<string> {
  const gateways = await run([
    'docker',
    'network',
    'inspect',
    'bridge',
    '--format',
    '{{range .IPAM.Config}}{{.Gateway}} {{.Subnet}} {{end}}',
  ]);
  const [first = ''] = gateways.split(' ').filter(Boolean);
  const address = first.includes('/') ? first.replace(/\d+\/\d+$/, '1') : first;
  const system = await run(['docker', 'info', '--format', '{{.OperatingSystem}}']);
  return process.platform === 'linux' && !system.includes('Docker Desktop') ? address : LOCAL;
}

function serviceDialler(project: ComposeProject): Dial {
  const known = new Map<string, [string, number] | undefined>();
  return async (host, port) => {
    const service = project.serviceCalled(host);
    if (service === undefined) return dialDirectly(host === HOST_NAME ? 'localhost' : host, port);
    const [key, deadline] = [`${service}:${port}`, Date.now() + SERVICE_START_MS];
    for (;;) {
      const address = known.get(key) ?? (await project.addressOf(service, port));
      if (address === undefined)
        throw new Error(`the service ${service} is not running; add it to the app's depends_on`);
      known.set(key, address);
      try {
        return await dialDirectly(...address, AbortSignal.timeout(2000));
      } catch (error) {
        known.delete(key);
        if (Date.now() > deadline) throw error;
        await sleep(200);
      }
    }
  };
}

interface Setup {
  command: ComposeCommand;
  project: ComposeProject;
  service: string;
  containerName: string | undefined;
  bridge: string;
}

async function launchService(
  { command, project, service, containerName, bridge }: Setup,
  launch: Launch,
): Promise<Launched> {
  const { scratch, needsServices } = launch;
  // In the container, loopback is the container's own.
  const ports = new LocalPorts(launch, {
    listenOn: bridge,
    reachedAs: HOST_NAME,
    isOwn: ({ host }) => isLoopback(host),
  });
  try {
    // The folder holds nothing secret, and the container's user may be anybody.
    chmodSync(scratch, 0o755);
    copyFileSync(programPath('hook'), join(scratch, 'hook.cjs'));
    const own = project.environmentOf(service);
    const env = await portableEnvironment(launch, ports, join(scratch, 'hook.cjs'));
    const changed = Object.entries(env).filter(([name, value]) => value !== own[name]);
    const override = {
      environment: mapValues(Object.fromEntries(changed), (value = '') => value.replaceAll('$', () => '$$')),
      volumes: [`${scratch}:${scratch}:ro`],
      extra_hosts: [`${HOST_NAME}:host-gateway`],
      ...(containerName !== undefined &&
        project.serviceCalled(containerName) === undefined && { container_name: containerName }),
    };
    const file = join(mkdtempSync(join(scratch, 'compose-')), 'override.json');
    const { version } = project.config;
    writeFileSync(file, JSON.stringify({ version, services: { [service]: override } }));

    const before = needsServices ? await project.running() : [];
    const others = needsServices ? command.services.filter((name) => name !== service) : [];
    const all = needsServices && command.services.length === 0;
    const up = project.command(
      '-f',
      file,
      'up',
      ...command.upOptions,
      ...(needsServices ? [] : ['--no-deps']),
      ...(all ? [] : [service, ...others]),
    );
    const compose = await startProcess({ ...launch, command: up.map(shellQuote).join(' ') }, process.env, ports);

    let stopping: Promise<void> | undefined;
    const stop = async () => {
      // Compose would wait ten seconds for an app that ignores SIGTERM, as the first process of a container does.
      await project.run('stop', '--timeout', '1', service).catch(() => {});
      await compose.stop();
      await project.run('rm', '--force', '--stop', '-v', service);
      const started = needsServices ? (await project.running()).filter((name) => !before.includes(name)) : [];
      if (started.length > 0) await project.run('stop', '--timeout', '3', ...started);
    };
    return {
      ...compose,
      stop() {
        stopping ??= stop();
        return stopping;
      },
    };
  } catch (error) {
    await ports.close();
    throw error;
  }
}
