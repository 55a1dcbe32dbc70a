import { isUtf8 } from 'node:buffer';
import { parseJson } from '../../json/text.ts';
import type { Json } from '../../json/value.ts';

export type Header = readonly [name: string, value: string];

/** A request as it is sent: no placeholder is left in it. */
export interface HttpRequest {
  method: string;
  /** Absolute, and with a path. */
  url: string;
  headers: readonly Header[];
  body?: Buffer | undefined;
  /** What a multipart body was made from. */
  parts?: SentPart[] | undefined;
  /** The file that the body was read from. */
  file?: string | undefined;
}

export interface SentPart {
  name: string;
  text?: string;
  file?: string;
  filename: string | undefined;
  contentType: string | undefined;
}

const NONE: readonly string[] = [];

export class HttpResponse {
  /** From sending the request to the last byte of the answer, redirects included. */
  timeMs = 0;
  /** See `RunContext.appClockShift`. */
  appClockShift: (() => number) | undefined;
  /** The Set-Cookie lines of the redirects that led to it. */
  earlierCookies: readonly string[] = NONE;
  private decoded: string | undefined;
  private parsed: { json: Json | undefined } | undefined;

  /** `headers` are as received; `bytes` are after decompression. */
  constructor(
    readonly status: number,
    readonly headers: readonly Header[],
    readonly bytes: Buffer,
  ) {}

  header(name: string): string | undefined {
    return headerValue(this.headers, name);
  }

  get text(): string {
    this.decoded ??= decodeText(this.bytes, this.header('content-type'));
    return this.decoded;
  }

  /** Undefined when the body is not JSON. */
  get json(): Json | undefined {
    this.parsed ??= { json: parseJson(this.text) };
    return this.parsed.json;
  }

  get isBinary(): boolean {
    return this.text.includes('\0') || (this.text.includes('\ufffd') && !isUtf8(this.bytes));
  }
}

function decodeText(bytes: Buffer, contentType = ''): string {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return bytes.toString('utf8', 3);
  let charset = /charset\s*=\s*"?([\w:.-]+)/i.exec(contentType)?.[1] ?? 'utf-8';
  if (bytes[0] === 0xff && bytes[1] === 0xfe) charset = 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) charset = 'utf-16be';
  if (/^utf-?8$/i.test(charset)) return bytes.toString();
  try {
    // Streaming keeps Node off its shortcut for windows-1252, which in some versions misreads the euro sign.
    const decoder = new TextDecoder(charset);
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return bytes.toString();
  }
}

export function headerValues(headers: readonly Header[], name: string): string[] {
  const wanted = name.toLowerCase();
  const values = [];
  for (const [own, value] of headers)
    if (own.length === wanted.length && own.toLowerCase() === wanted) values.push(value);
  return values;
}

/** A repeated header is joined with commas. */
export function headerValue(headers: readonly Header[], name: string): string | undefined {
  const values = headerValues(headers, name);
  return values.length === 0 ? undefined : values.join(', ');
}

/** `names` are in lower case. */
export function withoutHeaders(headers: readonly Header[], names: readonly string[]): Header[] {
  return headers.filter(([name]) => !names.includes(name.toLowerCase()));
}

export function headerMap(headers: readonly Header[], spell = (name: string) => name): Record<string, string> {
  const joined = new Map<string, string>();
  for (const [written, value] of headers) {
    const name = spell(written);
    joined.set(name, joined.has(name) ? `${joined.get(name)}, ${value}` : value);
  }
  return Object.fromEntries(joined);
}

/** `x-trace-id` as `X-Trace-Id`. */
export function canonicalName(name: string): string {
  return name.toLowerCase().replace(/(?:^|-)[a-z]/g, (start) => start.toUpperCase());
}

export function basicHeader(user = '', password = '', name = 'Authorization'): Header {
  return [name, `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`];
}

export function headerProblem([name, value]: Header): string | undefined {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) return `"${name}" is not a valid header name`;
  if (/[\r\n]/.test(value)) return `the value of the header ${name} holds a line break`;
  if (/[^\t\x20-\x7e\x80-\uffff]/.test(value)) return `the value of the header ${name} holds a control character`;
  return undefined;
}

/** The origin and the rest of a URL that is already well-formed. */
export function splitUrl(url: string): [origin: string, target: string] {
  const slash = url.indexOf('/', url.indexOf('//') + 2);
  return slash === -1 ? [url, '/'] : [url.slice(0, slash), url.slice(slash)];
}

/** No whole answer came. */
export class RequestError extends Error {
  constructor(
    message: string,
    /** Whether the other side took the connection at all. */
    public connected: boolean,
  ) {
    super(message);
  }
}
