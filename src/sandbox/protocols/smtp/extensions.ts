import { isPositive } from './codec.ts';
import { canReplay } from './login.ts';

/** Without these, every client sends its message with DATA, so a recording fits any of them. */
const WITHHELD = /^(?:CHUNKING|BINARYMIME)\b/i;

/** The reply to EHLO or HELO as the app gets it. Of its first line, which may name the app's machine, the server's name is left. */
export function offered(reply: string): string {
  if (!isPositive(reply)) return reply;
  const [first = '', ...extensions] = reply.split('\n').map((line) => line.slice(4));
  const lines = [first.split(' ')[0], ...extensions.filter((line) => !WITHHELD.test(line)).map(withReplayableLogins)];
  return lines.map((line, index) => `250${index === lines.length - 1 ? ' ' : '-'}${line}`).join('\n');
}

function withReplayableLogins(extension: string): string {
  const [, keyword, mechanisms = ''] = /^(AUTH[ =])(.*)/i.exec(extension) ?? [];
  const replayable = mechanisms.split(' ').filter(canReplay);
  return replayable.length > 0 ? keyword + replayable.join(' ') : extension;
}
