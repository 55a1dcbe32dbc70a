/**
 * Wraps a command so that it runs in a network namespace whose only device is loopback. The apps' telemetry is off, but a
 * mutant can turn any setting round, and it must still reach nothing except the servers that were started beside it.
 */
export function offline(command) {
  const asUser = process.getuid() === 0 ? [] : ['--map-current-user', '--keep-caps'];
  const script = 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"';
  return ['unshare', ...asUser, '--net', 'sh', '-c', script, 'sh', ...command];
}
