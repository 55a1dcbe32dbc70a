import { CannotRun } from '../../system/errors.ts';
import { http } from './http/index.ts';
import { mysql } from './mysql/index.ts';
import { postgres } from './postgres/index.ts';
import type { Protocol } from './protocol.ts';
import { redis } from './redis/index.ts';
import { smtp } from './smtp/index.ts';
import { tcp } from './tcp/index.ts';

/** In the order in which they are tried. */
export const PROTOCOLS: Protocol[] = [http, mysql, redis, postgres, smtp];

export function protocolNamed(name: string): Protocol {
  const protocol = [...PROTOCOLS, tcp].find((known) => known.name === name);
  if (protocol) return protocol;
  throw new CannotRun(
    `a recording holds calls in the protocol "${name}", which this Reprise does not know. Upgrade Reprise.`,
  );
}
