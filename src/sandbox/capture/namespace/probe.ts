import { existsSync, readFileSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { reasonOf } from '../../../system/errors.ts';
import type { Recipe, Tools } from './messages.ts';
import { routes, rules, run } from './network.ts';

export interface Problem {
  problem: string;
  remedy: string;
}

const PACKAGES: Tools = {
  unshare: 'util-linux',
  setpriv: 'util-linux',
  mount: 'mount',
  ip: 'iproute2',
  nft: 'nftables',
};
/** A user who is not root often has the `sbin` folders off the PATH. */
const SYSTEM_FOLDERS = ['/usr/sbin', '/sbin', '/usr/bin', '/bin'];
const AS_ROOT = ['--net', '--mount'];
const AS_USER = ['--user', '--map-current-user', '--keep-caps', ...AS_ROOT];
const OR_PORTABLE = 'or use --capture portable.';

/** The settings that forbid user namespaces: the value that does, and one that does not. */
const SWITCHES = [
  ['kernel.apparmor_restrict_unprivileged_userns', '1', '0', 'AppArmor restricts user namespaces, as on Ubuntu 24.04'],
  ['kernel.unprivileged_userns_clone', '0', '1', 'user namespaces are for root only on this system'],
  ['user.max_user_namespaces', '0', '15000', 'user namespaces are turned off on this system'],
  ['user.max_net_namespaces', '0', '15000', 'network namespaces are turned off on this system'],
] as const;

let probed: Promise<Recipe | Problem> | undefined;

/** Makes a namespace with the real routes and rules, once, and throws it away. */
export function probe(): Promise<Recipe | Problem> {
  probed ??= findRecipe();
  return probed;
}

async function findRecipe(): Promise<Recipe | Problem> {
  if (process.platform !== 'linux') return { problem: 'it needs Linux', remedy: 'Use --capture portable.' };
  const tools = findTools([...(process.env.PATH ?? '').split(delimiter).filter(isAbsolute), ...SYSTEM_FOLDERS]);
  if ('problem' in tools) return tools;

  let complaint = '';
  // In a user namespace root would lose its access to other users' files, so it does without one where it can.
  for (const unshareFlags of process.getuid?.() === 0 ? [AS_ROOT, AS_USER] : [AS_USER]) {
    for (const ipv6 of [true, false]) {
      const script = '"$1" -batch - && "$2" "$3" && "$4" --bind /etc/passwd /etc/passwd';
      const args = [tools.ip, tools.nft, rules({ relay: 1, dns: 1, app: 2 }, ipv6), tools.mount];
      try {
        await run(tools.unshare, [...unshareFlags, '/bin/sh', '-c', script, 'sh', ...args], routes(ipv6));
        return { tools, unshareFlags, ipv6 };
      } catch (error) {
        complaint = reasonOf(error);
      }
    }
  }
  return explainRefusal(complaint, readSetting);
}

export function findTools(folders: readonly string[]): Tools | Problem {
  const tools = { ...PACKAGES };
  const names = Object.keys(PACKAGES) as (keyof Tools)[];
  for (const name of names) tools[name] = folders.map((folder) => join(folder, name)).find(existsSync) ?? '';
  const missing = names.filter((name) => tools[name] === '');
  if (missing.length === 0) return tools;
  const packages = [...new Set(missing.map((name) => PACKAGES[name]))].join(' ');
  return {
    problem: `${missing.join(', ')} ${missing.length === 1 ? 'is' : 'are'} not installed`,
    remedy: `Run \`sudo apt-get install ${packages}\` or your system's equivalent, ${OR_PORTABLE}`,
  };
}

export function explainRefusal(complaint: string, setting: (name: string) => string | undefined): Problem {
  for (const [name, forbidding, allowing, problem] of SWITCHES) {
    if (setting(name) !== forbidding) continue;
    return { problem, remedy: `Run \`sudo sysctl -w ${name}=${allowing}\`, ${OR_PORTABLE}` };
  }
  if (/unrecognized option/.test(complaint)) {
    return { problem: 'unshare is too old', remedy: `Install util-linux 2.35 or later, ${OR_PORTABLE}` };
  }
  if (/not permitted|permission denied/i.test(complaint)) {
    return {
      problem: `this system refuses namespaces, as containers do by default (${complaint})`,
      remedy: `Start the container with \`--security-opt seccomp=unconfined --security-opt apparmor=unconfined\`, ${OR_PORTABLE}`,
    };
  }
  return {
    problem: `the namespace's network cannot be set up (${complaint})`,
    remedy: `Run \`sudo modprobe -a nf_tables nft_chain_nat nft_nat nft_redir nft_ct nft_numgen\`, ${OR_PORTABLE}`,
  };
}

function readSetting(name: string): string | undefined {
  try {
    return readFileSync(`/proc/sys/${name.replace('.', '/')}`, 'latin1').trim();
  } catch {
    return undefined;
  }
}
