import { execFile } from 'node:child_process';
import type { Recipe } from './messages.ts';

/** The relay's own connections come from these ports, which lie above those that a new namespace hands out. */
export const RELAY_SOURCE_PORTS = { first: 61000, last: 65535 };

export interface Ports {
  relay: number;
  dns: number;
  app: number;
}

/** Input for `ip -batch`: loopback is the only device, and every address is local. */
export function routes(ipv6: boolean): string {
  // With 127.0.0.1 and ::1 alone, getaddrinfo takes the machine to have neither IPv4 nor IPv6.
  const v4 = ['link set lo up', 'address add 127.0.0.2/8 dev lo', 'route add local 0.0.0.0/0 dev lo'];
  const v6 = ['address add fd72::1/128 dev lo nodad', 'route add local ::/0 dev lo'];
  return `${[...v4, ...(ipv6 ? v6 : [])].join('\n')}\n`;
}

/**
 * Input for `nft -f`. Each connection is turned to the relay, and made to come *from* the address and port that it was
 * going to. So the accepted socket's peer is the destination, and there is no table to search or to race against.
 * Connections to one service then share a source, and are kept apart by giving each its own address of the relay:
 * from a counter in IPv4, and from the first packet's sequence number in IPv6.
 */
export function rules({ relay, dns, app }: Ports, ipv6: boolean): string {
  const table = (family: string, loopback: string, relayAddress: string) => `
    table ${family} reprise {
      chain outbound {
        type nat hook output priority -100;
        udp dport 53 redirect to :${dns}
        tcp sport ${RELAY_SOURCE_PORTS.first}-${RELAY_SOURCE_PORTS.last} accept
        ${family} daddr ${loopback} tcp dport ${app} accept
        meta l4proto tcp dnat to ${relayAddress} : ${relay}
      }
      chain source {
        type nat hook postrouting priority 100;
        ct status dnat meta l4proto tcp snat to ct original ${family} daddr : ct original proto-dst
      }
    }\n`;
  // nft may leave the counter in the machine's byte order, so the address has 127 at both ends.
  const v4 = table('ip', '127.0.0.1', 'numgen inc mod 65536 << 8 | 0x7f00007f');
  const v6 = table('ip6', '::1', '@th,0,128 & 0x0000ffffffffffff0000000000000000 | 0xfd730000000000000000000000000001');
  return ipv6 ? v4 + v6 : v4;
}

export async function setUpNetwork({ tools, ipv6 }: Recipe, ports: Ports): Promise<void> {
  await Promise.all([run(tools.ip, ['-batch', '-'], routes(ipv6)), run(tools.nft, [rules(ports, ipv6)])]);
}

/** Rejects with the first line of the program's complaint. */
export function run(program: string, args: string[], input = ''): Promise<void> {
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, { env: { LC_ALL: 'C' } }, (error, _stdout, stderr) =>
      error ? reject(new Error((stderr.trim() || error.message).split('\n', 1)[0])) : resolve(),
    );
    child.stdin?.on('error', () => {}).end(input);
  });
}
