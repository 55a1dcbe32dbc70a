import { type HttpRequest, headerValue, type SentPart } from '../runner/http/message.ts';
import type { Secrets } from '../system/secrets.ts';
import { shellQuote } from '../system/terminal.ts';

const MAX_BODY = 16 * 1024;

/** A command that repeats the request, but for its secrets, which are masked. */
export function curlLine(request: HttpRequest, flags: readonly string[], secrets: Secrets): string {
  const { method, url, headers, body, parts } = request;
  const words = ['curl', '-i', ...flags];
  // Without this, curl forgets a cookie that a redirect sets.
  if (flags.includes('-L')) words.push('-b', '');
  // -X would also hold after a redirect, so it is left out where curl picks the method itself.
  if (method === 'HEAD') words.push('--head');
  else if (method === 'POST' && !body) words.push('--data-raw', '', ...withoutDefaultType(request));
  else if (method !== (body ? 'POST' : 'GET')) words.push('-X', method);
  if (/[[\]{}]/.test(url)) words.push('--globoff');
  if (/\/(?:\.|%2e){1,2}(?:[/?]|$)/i.test(url)) words.push('--path-as-is');
  words.push(secrets.mask(url));

  for (const [name, value] of headers) {
    const lowerCase = name.toLowerCase();
    const shown =
      parts && lowerCase === 'content-type' ? value.replace(/; boundary=.*/, '') : secrets.maskHeader(name, value);
    words.push('-H', secrets.mask(name) + (shown === '' ? ';' : `: ${shown}`));
    if (lowerCase === 'accept-encoding') words.push('--compressed');
  }
  if (parts) words.push(...parts.flatMap((part) => partWords(part, secrets)));
  else if (request.file !== undefined) words.push('--data-binary', `@${secrets.mask(request.file)}`);
  else if (body && !fitsInLine(body)) words.push('--data-binary', '@FILE-WITH-THE-BODY');
  else if (body) words.push('--data-raw', secrets.mask(body.toString()));
  return words.map(shellQuote).join(' ');
}

/** No shell can pass a NUL in an argument. */
function fitsInLine(content: Buffer | string): boolean {
  return content.length <= MAX_BODY && !content.includes('\0');
}

function withoutDefaultType({ headers }: HttpRequest): string[] {
  return headerValue(headers, 'content-type') === undefined ? ['-H', 'Content-Type:'] : [];
}

function partWords(part: SentPart, secrets: Secrets): string[] {
  const { text = '', file, filename, contentType } = part;
  const quote = (word: string) => `"${word.replace(/["\\]/g, '\\$&')}"`;
  const name = secrets.mask(part.name);
  const content = fitsInLine(text) ? secrets.mask(text) : undefined;
  if (content !== undefined && file === undefined && !filename && !contentType)
    return ['--form-string', `${name}=${content}`];
  const extras = `${filename ? `;filename=${quote(secrets.mask(filename))}` : ''}${contentType ? `;type=${contentType}` : ''}`;
  const inline = content === undefined ? '<FILE-WITH-THE-VALUE' : quote(content);
  return ['-F', `${name}=${file === undefined ? inline : `@${quote(file)}`}${extras}`];
}
