import { createParser } from 'eventsource-parser';
import { parseJson, stringifyJson } from '../../json/text.ts';
import type { Json } from '../../json/value.ts';
import { count } from '../../system/words.ts';
import { type Header, headerValue, RequestError } from './message.ts';

/** Gathers the first events of a response that may never end: server-sent events, or else lines of JSON. */
export class Feed {
  private readonly events: Json[] = [];
  private readonly decoder = new TextDecoder();
  private read: ((text: string) => void) | undefined;
  private openLine = '';
  private problem: string | undefined;

  constructor(private readonly wanted: number) {}

  /** Whether the response is the feed. A redirect or a refusal is read as any other response is. */
  begin(status: number, headers: readonly Header[]): boolean {
    if (status < 200 || status >= 300) return false;
    const isSse = /^\s*text\/event-stream/i.test(headerValue(headers, 'content-type') ?? '');
    this.read = isSse ? this.sseReader() : (text) => this.readLines(text);
    if (!/^(?:identity)?$/i.test(headerValue(headers, 'content-encoding') ?? ''))
      this.problem = 'a compressed feed cannot be read; take Accept-Encoding out of the step';
    return true;
  }

  /** Whether there is no need to read on. */
  push(chunk: Buffer): boolean {
    if (!this.problem) this.read?.(this.decoder.decode(chunk, { stream: true }));
    return this.problem !== undefined || this.events.length >= this.wanted;
  }

  get progress(): string {
    return `only ${this.events.length} of ${count(this.wanted, 'event')}`;
  }

  /** The events as a JSON list. Throws if there are too few. */
  finish(): Buffer {
    // The last line of a feed that has ended needs no line break.
    if (!this.problem && this.openLine !== '') this.readLines('\n');
    if (this.problem) throw new RequestError(this.problem, true);
    if (this.events.length < this.wanted) throw new RequestError(`the feed ended after ${this.progress}`, true);
    return Buffer.from(stringifyJson(this.events.slice(0, this.wanted)));
  }

  private sseReader(): (text: string) => void {
    const parser = createParser({
      onEvent: ({ event = 'message', id, data }) => {
        const json = parseJson(data);
        this.events.push({ event, ...(id !== undefined && { id }), data: json === undefined ? data : json });
      },
    });
    return (text) => parser.feed(text);
  }

  private readLines(text: string): void {
    const lines = text.split('\n');
    lines[0] = this.openLine + lines[0];
    this.openLine = lines.pop() ?? '';
    for (const line of lines) {
      if (line.trim() === '' || this.events.length >= this.wanted) continue;
      const json = parseJson(line);
      if (json !== undefined) this.events.push(json);
      else
        this.problem ??= `event ${this.events.length + 1} is not a line of JSON, and the Content-Type is not text/event-stream`;
    }
  }
}
