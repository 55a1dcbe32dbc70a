import { parsePath, type Segment, type Selector } from '../json/path/parse.ts';

export type Trail = readonly (string | number)[];

/** What a step's `noise` exempts. A path covers everything under it. */
export class Noise {
  private readonly paths: Segment[][] = [];
  private readonly headers = new Set<string>();

  /** Throws a `PathError` for a path that cannot be read. */
  constructor(written: readonly string[]) {
    for (const path of written) {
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
  return selector.kind !== 'name' || selector.name === String(key);
}
