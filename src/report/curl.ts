import type { HttpRequest, SentPart } from '../runner/http/message.ts';
import type { Secrets } from '../system/secrets.ts';
import { shellQuote } from '../system/terminal.ts';

const MAX_BODY = 16 * 1024;

/** A command that repeats the request, but for its secrets, which are masked. */
export function curlLine(request: HttpRequest, flags: readonly string[], secrets: Secrets): string {
  const { method, url, headers, body, parts } = request;
  const words = ['curl', '-i', ...flags];
  // -X would also hold after a redirect, so it is left out where curl picks the method itself.
  if (method === 'HEAD') words.push('--head');
  else if (method !== (body ? 'POST' : 'GET')) words.push('-X', method);
  if (/[[\]{}]/.test(url)) words.push('--globoff');
  words.push(secrets.mask(url));

  for (const [name, value] of headers) {
    const lowerCase = name.toLowerCase();
    const shown =
      parts && lowerCase === 'content-type' ? value.replace(/; boundary=.*/, '') : secrets.maskHeader(name, value);
    words.push('-H', shown === '' ? `${name};` : `${name}: ${shown}`);
    if (lowerCase === 'accept-encoding') words.push('--compressed');
  }
  if (parts) words.push(...parts.flatMap((part) => partWords(part, secrets)));
  else if (body && body.length > MAX_BODY) words.push('--data-binary', '@FILE-WITH-THE-BODY');
  else if (body) words.push('--data-raw', secrets.mask(body.toString()));
  return words.map(shellQuote).join(' ');
}

function partWords({ name, text = '', file, filename, contentType }: SentPart, secrets: Secrets): string[] {
  const quote = (word: string) => `"${word.replace(/["\\]/g, '\\$&')}"`;
  const content = secrets.mask(text).slice(0, MAX_BODY);
  if (file === undefined && !filename && !contentType) return ['--form-string', `${name}=${content}`];
  const extras = `${filename ? `;filename=${quote(secrets.mask(filename))}` : ''}${contentType ? `;type=${contentType}` : ''}`;
  return ['-F', `${name}=${file === undefined ? quote(content) : `@${quote(file)}`}${extras}`];
}
