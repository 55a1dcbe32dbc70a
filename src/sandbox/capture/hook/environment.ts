import childProcess from 'node:child_process';
import { type HookSettings, SETTINGS_VARIABLE, withHook } from './settings.ts';

type Environment = NodeJS.ProcessEnv;
type Spawning = { spawn(options: { envPairs?: string[] }): unknown };

/**
 * A Node process needs no rewritten addresses, so it gets the user's own back. Its children may be in any language,
 * and get the rewritten ones again, with the hook, even where the app gives them an environment of its own making.
 */
export function restoreEnvironment(settings: HookSettings, hookPath: string): void {
  const changes = Object.entries(settings.changed);
  for (const [name, { original, rewritten }] of changes) {
    if (process.env[name] !== rewritten) continue;
    if (original === null) delete process.env[name];
    else process.env[name] = original;
  }

  const forChild = (given: Environment): Environment => {
    const env: Environment = { ...given, [SETTINGS_VARIABLE]: JSON.stringify(settings) };
    env.NODE_OPTIONS = withHook(env.NODE_OPTIONS, hookPath);
    for (const [name, { original, rewritten }] of changes) if ((env[name] ?? null) === original) env[name] = rewritten;
    return env;
  };
  adaptSpawn(forChild);
  adaptSynchronousSpawns(forChild);
}

/** Every asynchronous way to start a child ends in this method. */
function adaptSpawn(forChild: (env: Environment) => Environment): void {
  const prototype = childProcess.ChildProcess.prototype as unknown as Spawning;
  const { spawn } = prototype;
  prototype.spawn = function (options) {
    const given = (options.envPairs ?? []).map((pair) => {
      // On Windows a name may begin with "=".
      const at = pair.indexOf('=', 1);
      return [pair.slice(0, at), pair.slice(at + 1)];
    });
    options.envPairs = Object.entries(forChild(Object.fromEntries(given))).map((pair) => pair.join('='));
    return spawn.call(this, options);
  };
}

function adaptSynchronousSpawns(forChild: (env: Environment) => Environment): void {
  for (const name of ['spawnSync', 'execSync', 'execFileSync'] as const) {
    const original = childProcess[name];
    const adapted = (command: string, ...rest: unknown[]) => {
      const args = rest.filter(Array.isArray);
      const options = rest.find((one) => one && !Array.isArray(one)) as { env?: Environment } | undefined;
      const env = forChild(options?.env ?? process.env);
      return Reflect.apply(original, childProcess, [command, ...args, { ...options, env }]);
    };
    Object.assign(childProcess, { [name]: adapted });
  }
}
