import { parsePath, type Segment, type Selector } from '../json/path/parse.ts';

export type Trail = readonly (string | number)[];

/** What a step's `noise` exempts. A path covers everything under it. */
export class Noise {
  private readonly paths: Segment[][] = [];
  private readonly headers = new Set<string>();
  /** Each is written `call:PATH`, or `call:PATH in TEXT` for only the calls whose operation holds that text. */
  private readonly calls: { segments: Segment[]; operation: string }[] = [];

  /** Throws a `PathError` for a path that cannot be read. */
  constructor(written: readonly string[]) {
    for (const path of written) {
      const call = callIn(path);
      if (call) {
        this.calls.push(call);
        continue;
      }
      // Keploy writes `body.id` and `header.Date`. Either may also be a field of that name, so both readings hold.
      const header = /^header[:.](.+)$/i.exec(path)?.[1];
      if (header !== undefined) this.headers.add(header.trim().toLowerCase());
      if (/^header:/i.test(path)) continue;
      this.paths.push(parsePath(path));
      if (/^body(?:$|[.[])/.test(path)) this.paths.push(parsePath(`$${path.slice('body'.length)}`));
    }
  }

  covers(trail: Trail): boolean {
    return this.paths.some((segments) => leadsInto(segments, trail));
  }

  coversHeader(name: string): boolean {
    return this.headers.has(name.toLowerCase());
  }

  get namesCalls(): boolean {
    return this.calls.length > 0;
  }

  coversCall(operation: string, trail: Trail): boolean {
    return this.calls.some((call) => operation.includes(call.operation) && leadsInto(call.segments, trail));
  }

  /** Whether all that another entry of a step's `noise` would exempt is exempt already. */
  names(path: string): boolean {
    if (path.startsWith('header:')) return this.coversHeader(path.slice('header:'.length));
    const call = callIn(path);
    if (call === undefined) return this.covers(trailOf(parsePath(path)));
    // A path holds only the start of a long operation.
    const isSame = (operation: string) => call.operation.includes(operation) || operation.startsWith(call.operation);
    return this.calls.some(
      ({ operation, segments }) => isSame(operation) && leadsInto(segments, trailOf(call.segments)),
    );
  }
}

function callIn(written: string): { segments: Segment[]; operation: string } | undefined {
  const [, path, operation = ''] = /^call: *((?:[^" ]|"(?:[^"\\]|\\.)*")+)(?: in (.+))?$/s.exec(written) ?? [];
  return path === undefined ? undefined : { segments: parsePath(path), operation };
}

function trailOf(segments: readonly Segment[]): Trail {
  return segments.map(({ selectors: [selector] }) => {
    const name = selector?.kind === 'name' ? selector.name : '*';
    return /^\d+$/.test(name) ? Number(name) : name;
  });
}

function leadsInto(segments: readonly Segment[], trail: Trail): boolean {
  const [segment, ...later] = segments;
  const [key, ...rest] = trail;
  if (segment === undefined) return true;
  if (key === undefined) return false;
  if (segment.selectors.some((selector) => chooses(selector, key)) && leadsInto(later, rest)) return true;
  // A name applies to each element of a list too: `items.at` is `items[*].at`.
  return (segment.deep || typeof key === 'number') && leadsInto(segments, rest);
}

function chooses(selector: Selector, key: string | number): boolean {
  if (selector.kind !== 'slice') return selector.kind !== 'name' || selector.name === String(key);
  // A trail does not say how long its list is, so a slice that counts from the end stands for every item.
  const { start = 0, end = Number.POSITIVE_INFINITY, step } = selector;
  if (typeof key !== 'number') return false;
  return start < 0 || end < 0 || step < 0 || (key >= start && key < end && (key - start) % step === 0);
}
