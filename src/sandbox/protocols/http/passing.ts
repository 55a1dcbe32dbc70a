import type { JsonObject } from '../../../json/value.ts';
import { headerValue } from '../../../runner/http/message.ts';
import { toStored } from '../bytes.ts';
import type { RecordLink } from '../protocol.ts';
import { type Head, HttpDecoder, statusOf } from './codec.ts';
import { tellFieldsInText } from './credentials.ts';
import { toUnfinished } from './response.ts';
import { type Cause, streamName } from './streams.ts';

/** An answer on its way from the service to the app. */
export class Passing {
  head: Head | undefined;
  /** Set once it is whole. */
  body: Buffer | undefined;
  private readonly decoder: HttpDecoder;
  private readonly stopped = new AbortController();
  private readonly earlierWrite: Cause | undefined;
  /** The body in stretches, each with the write that it came after. The first is the answer's own. */
  private readonly stretches: { from: number; cause: Cause | undefined }[] = [{ from: 0, cause: undefined }];
  private hasBrokenOff = false;

  constructor(
    private readonly request: JsonObject,
    private readonly link: RecordLink,
  ) {
    this.decoder = new HttpDecoder(link.maxBytes, String(request.method));
    this.earlierWrite = link.streams.latestWrite;
  }

  /**
   * Passes it on as it comes, to its end, even when the app reads no more of it. Resolves to the bytes that made it
   * whole, which the app has not had yet. There are none when the service closed.
   */
  async pass(): Promise<Buffer | undefined> {
    const { app, service, maxBytes } = this.link;
    const { signal } = this.stopped;
    for (;;) {
      const bytes = await service.read(signal);
      if (signal.aborted) return undefined;
      this.hasBrokenOff = !bytes;
      if (bytes) this.noteCause();
      for (const part of bytes ? this.decoder.push(bytes) : this.decoder.end())
        if (!this.body && statusOf(part.head) >= 200) ({ head: this.head, body: this.body } = part);
      if (this.body || !bytes) return bytes;
      await app.write(bytes, maxBytes);
    }
  }

  stop(): void {
    this.stopped.abort();
  }

  /** The answer as far as it has come, without what is kept with a write. */
  soFar(): JsonObject {
    return this.head ? toUnfinished(this.head, this.bytesAfter(undefined), this.link) : {};
  }

  private noteCause(): void {
    const { head, link, stretches } = this;
    // An answer with a length is a download, and a packed one cannot be cut.
    if (!head || ['content-length', 'content-encoding'].some((name) => headerValue(head.headers, name))) return;
    const write = link.streams.latestWrite;
    const cause = write !== this.earlierWrite && write?.step === link.currentStep() ? write : undefined;
    if (cause === stretches.at(-1)?.cause) return;
    stretches.push({ from: this.decoder.bodySoFar().length, cause });
    cause?.isFollowedBy(() => this.piecesAfter(cause));
  }

  /** An answer that has ended after all is recorded whole, in its own call. */
  private piecesAfter(cause: Cause): JsonObject[] {
    if (this.body || this.hasBrokenOff) return [];
    const bytes = this.bytesAfter(cause);
    tellFieldsInText(bytes.toString(), this.link.secret);
    return [{ to: streamName(this.request), body: toStored(bytes) }];
  }

  private bytesAfter(wanted: Cause | undefined): Buffer {
    const body = this.decoder.bodySoFar();
    return Buffer.concat(
      this.stretches.flatMap(({ from, cause }, index, all) =>
        cause === wanted ? [body.subarray(from, all[index + 1]?.from)] : [],
      ),
    );
  }
}
