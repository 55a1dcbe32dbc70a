import { canonicalJson } from '../../json/compare.ts';
import type { Meaning, Request } from '../call.ts';
import type { Mock } from '../recording/model.ts';

export const START = -1;
export const SHARED = -2;

/** A request with its meaning worked out. */
export interface Asked extends Request {
  meaning: Meaning & { [key: string]: Meaning['values'] };
  /** The same for equal requests. */
  key: string;
}

export interface Entry extends Asked {
  mock: Mock;
  /** The step's index, `START` or `SHARED`. */
  home: number;
  used: boolean;
}

export function asked({ protocol, service, request }: Request, { operation, values, context = {} }: Meaning): Asked {
  return {
    protocol,
    service,
    request,
    meaning: { operation, values, context },
    key: `${protocol} ${operation} ${canonicalJson([values, context])}`,
  };
}

/** Entries in recorded order. Used ones at the front are passed once, so a long step costs no more for each call. */
class Line {
  readonly entries: Entry[] = [];
  private head = 0;

  *unused(): Generator<Entry> {
    while (this.entries[this.head]?.used) this.head++;
    for (let index = this.head; index < this.entries.length; index++) {
      const entry = this.entries[index];
      if (entry && !entry.used) yield entry;
    }
  }
}

/** The mocks of one step, or of another group, indexed. */
export class Shelf {
  private readonly lines = new Map<string, Line>();

  constructor(readonly entries: readonly Entry[]) {
    for (const entry of entries) {
      const { protocol, meaning, mock } = entry;
      const names = [`= ${entry.key}`, `all ${protocol}`, `operation ${protocol} ${meaning.operation}`];
      if (mock.noise) names.push(`noisy ${protocol} ${mock.noise['$.operation'] ? '' : meaning.operation}`);
      for (const name of names) {
        if (!this.lines.has(name)) this.lines.set(name, new Line());
        this.lines.get(name)?.entries.push(entry);
      }
    }
  }

  /** Those that may fit, the likeliest first. `again` adds the used ones that are no writes. */
  *candidates({ key, protocol, meaning }: Asked, again: boolean): Generator<Entry> {
    const lines = [`= ${key}`, `noisy ${protocol} ${meaning.operation}`, `noisy ${protocol} `].flatMap(
      (name) => this.lines.get(name) ?? [],
    );
    for (const line of lines) yield* line.unused();
    for (const line of again ? lines : []) yield* line.entries.filter(({ mock }) => mock.effect !== 'write').reverse();
  }

  withOperation({ protocol, meaning }: Asked): Line | undefined {
    return this.lines.get(`operation ${protocol} ${meaning.operation}`);
  }

  withProtocol({ protocol }: Asked): Line | undefined {
    return this.lines.get(`all ${protocol}`);
  }
}
