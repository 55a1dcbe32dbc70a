import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { run } from '../processes/run.js';

/** By their Debian names, with what each is for. */
const PACKAGES = {
  'redis-tools': 'has redis-cli, likewise',
  'postgresql-client': 'has psql, a client that the capture tests run',
  nftables: 'redirects connections in that namespace',
  iproute2: "routes the sandbox's network namespace",
  curl: 'is a client that the capture tests run',
  chromium: 'opens the HTML report; must be on PATH',
  'python3-httpbin': 'serves examples/httpbin; elsewhere, pip install httpbin',
  postgresql: 'the real server and psql, for the sandbox',
  'python3-psycopg2': 'a PostgreSQL driver on libpq',
  'libpostgresql-jdbc-java': 'a PostgreSQL driver that changes to binary values',
  'default-jdk-headless': 'runs the JDBC tests from source',
  'python3-redis': 'a Redis driver, for the Python app in test/apps',
  'python3-requests': 'an HTTP client, for the same app',
  'redis-server': 'is recorded by the sandbox tests, and brings redis-cli',
};

export async function installSystemPackages() {
  if (!isDebian()) {
    console.error('The tests need these, by their Debian names. Install any that this system lacks:');
    for (const [name, purpose] of Object.entries(PACKAGES)) console.error(`  ${name}: ${purpose}`);
    return;
  }

  const missing = Object.keys(PACKAGES).filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  console.error(`Installing what the tests need: ${missing.join(', ')}`);
  await aptGet(['update']);
  await aptGet(['install', '--yes', '--no-install-recommends', ...missing]);
}

/** Debian itself, or a system made from it, such as Ubuntu. */
function isDebian() {
  return existsSync('/etc/os-release') && /^ID(_LIKE)?=.*\bdebian\b/m.test(readFileSync('/etc/os-release', 'utf8'));
}

function isInstalled(name) {
  const { stdout } = spawnSync('dpkg-query', ['--status', name], { encoding: 'utf8' });
  return /^Status: \S+ ok installed$/m.test(stdout ?? '');
}

function aptGet(args) {
  // sudo drops the caller's environment, so the setting goes on the command line.
  const command = ['DEBIAN_FRONTEND=noninteractive', 'apt-get', ...args];
  return process.getuid() === 0 ? run('env', command) : run('sudo', ['env', ...command]);
}
