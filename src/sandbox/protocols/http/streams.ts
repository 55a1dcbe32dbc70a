import type { Json, JsonObject } from '../../../json/value.ts';
import { listOf, objectOf } from '../../../suite/fields.ts';
import { fromStored } from '../bytes.ts';

// An answer that stays open, such as server-sent events, often reports what the app has just written in another call.
// What came after such a write is kept with that write, as `streamed`. Replay then sends it at the same point, in
// whichever order the suites run.

/** Tells one open answer from the app's others. The query is left out, as it may hold a cursor or a time. */
export function streamName({ method, url }: JsonObject): string {
  return `${method} ${String(url).replace(/^\w+:\/\/[^/]*|\?.*$/gs, '')}`;
}

/** A write while recording. */
export interface Cause {
  step: unknown;
  /** `pieces` is asked when the recording is taken, and gives the members of `streamed`. */
  isFollowedBy(pieces: () => JsonObject[]): void;
}

/** Shared by all of an app's connections. */
export class Streams {
  /** While recording. */
  latestWrite: Cause | undefined;
  /** In replay. */
  private readonly open = new Set<{ name: string; send(bytes: Buffer): void }>();
  /** A write can overtake the request for its stream, since the two take different connections. */
  private readonly early = new Map<string, Buffer[]>();

  /** Returns the function to call when the app has closed the stream. */
  enrol(name: string, send: (bytes: Buffer) => void): () => void {
    const stream = { name, send };
    this.open.add(stream);
    for (const bytes of this.early.get(name) ?? []) send(bytes);
    this.early.delete(name);
    return () => this.open.delete(stream);
  }

  /** Sends what followed a recorded call. Of several streams with one name, each gets its own pieces. */
  deliver(response: Json): void {
    const served = new Map<string, number>();
    for (const { to, body = '' } of listOf(objectOf(response).streamed).map(objectOf)) {
      const name = String(to);
      const turn = served.get(name) ?? 0;
      served.set(name, turn + 1);
      const stream = [...this.open].filter((one) => one.name === name)[turn];
      if (stream) stream.send(fromStored(body));
      else this.early.set(name, [...(this.early.get(name) ?? []), fromStored(body)]);
    }
  }
}
