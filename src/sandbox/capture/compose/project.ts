import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { asText } from '../../../json/text.ts';
import type { JsonObject } from '../../../json/value.ts';
import { listOf, objectOf } from '../../../suite/fields.ts';
import { parseOwnYaml } from '../../../suite/parse.ts';
import { CannotRun, errorCode } from '../../../system/errors.ts';
import type { ComposeCommand } from './command.ts';

const FILE_NAMES = ['compose.yaml', 'compose.yml', 'docker-compose.yml', 'docker-compose.yaml'];

export function run([program = '', ...args]: string[], cwd?: string): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, maxBuffer: 2 ** 26 }, (error, stdout, stderr) => {
      const reason =
        errorCode(error) === 'ENOENT' ? 'it is not installed' : stderr.trim().split('\n').slice(-5).join('\n');
      if (error) reject(new CannotRun(`"${[program, ...args].join(' ')}" failed: ${reason}`));
      else resolve(stdout.trim());
    });
  });
}

/** The files that Compose would find by itself. Naming one more makes it stop looking, so they must be named too. */
function defaultComposeFiles(directory: string): string[] {
  const { COMPOSE_FILE, COMPOSE_PATH_SEPARATOR = delimiter } = process.env;
  if (COMPOSE_FILE) return COMPOSE_FILE.split(COMPOSE_PATH_SEPARATOR);
  const main = FILE_NAMES.map((name) => join(directory, name)).find(existsSync);
  if (main) {
    const override = ['yml', 'yaml'].map((end) => main.replace(/ya?ml$/, `override.${end}`)).find(existsSync);
    return override ? [main, override] : [main];
  }
  if (dirname(directory) !== directory) return defaultComposeFiles(dirname(directory));
  throw new CannotRun('no Compose file was found. Name it in the command with -f, or pass --app-dir.');
}

/** The user's Compose project, as Compose itself reads it. */
export class ComposeProject {
  private constructor(
    private readonly base: string[],
    private readonly directory: string,
    readonly config: JsonObject,
  ) {}

  static async open({ program, files }: ComposeCommand, directory: string): Promise<ComposeProject> {
    const base = [
      ...program,
      ...(files.length > 0 ? files : defaultComposeFiles(directory)).flatMap((file) => ['-f', file]),
    ];
    const text = await run([...base, 'config'], directory);
    return new ComposeProject(
      base,
      directory,
      objectOf(parseOwnYaml({ file: 'the Compose configuration', text, syntax: 'yaml' })),
    );
  }

  get services(): JsonObject {
    return objectOf(this.config.services);
  }

  command(...args: string[]): string[] {
    return [...this.base, ...args];
  }

  run(...args: string[]): Promise<string> {
    return run(this.command(...args), this.directory);
  }

  environmentOf(service: string): Record<string, string> {
    const entries = Object.entries(objectOf(objectOf(this.services[service]).environment));
    return Object.fromEntries(
      entries.flatMap(([name, value]) => (value === null ? [] : [[name, asText(value).replaceAll('$$', () => '$')]])),
    );
  }

  /** The service that a container of this project reaches by this name. */
  serviceCalled(host: string): string | undefined {
    return Object.keys(this.services).find((name) => {
      const { container_name, hostname, networks } = objectOf(this.services[name]);
      const aliases = Object.values(objectOf(networks)).flatMap((network) => listOf(objectOf(network).aliases));
      return [name, container_name, hostname, ...aliases].includes(host);
    });
  }

  async running(): Promise<string[]> {
    return (await this.run('ps', '--services', '--filter', 'status=running')).split(/\s+/).filter(Boolean);
  }

  /** How this machine reaches a port of a service: where it is published, or else in the container itself. */
  async addressOf(service: string, port: number): Promise<[host: string, port: number] | undefined> {
    const [id] = (await this.run('ps', '-q', service)).split('\n');
    if (!id) return undefined;
    const { Ports, Networks } = objectOf(
      JSON.parse(await run(['docker', 'inspect', '--format', '{{json .NetworkSettings}}', id])),
    );
    const address = Object.values(objectOf(Networks))
      .map((network) => objectOf(network).IPAddress)
      .find(Boolean);
    const published = objectOf(listOf(objectOf(Ports)[`${port}/tcp`])[0]).HostPort;
    // A published port takes a connection even while the service behind it is still starting.
    if (address && (process.platform === 'linux' || !published)) return [asText(address), port];
    return published ? ['127.0.0.1', Number(published)] : undefined;
  }
}
