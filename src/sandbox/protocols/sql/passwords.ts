import { spelling, type Token } from './lexer.ts';

/** What stands before a password, as in `CREATE ROLE … PASSWORD`, `IDENTIFIED WITH plugin BY` and `SET PASSWORD =`. */
const BEFORE_A_PASSWORD =
  /(?:^| )(?:password(?: \()?|identified (?:(?:with|via) \S+ )?(?:by|as|using)(?: \? replace)?|(?:master|source)_password =)$/;
const REACH = 6;

/** The passwords that one statement sets, both as they are meant and as they are written in it. */
export function passwordsIn(sql: string, tokens: readonly Token[]): string[] {
  const words = tokens.map(spelling);
  const isSetPassword = words[0] === 'set' && words[1] === 'password';
  if (!words.some((word) => word === 'identified' || word.endsWith('password'))) return [];
  return tokens.flatMap(({ kind, text, start, end }, at) => {
    if (kind !== 'string') return [];
    const before = words.slice(Math.max(at - REACH, 0), at).join(' ');
    if (!BEFORE_A_PASSWORD.test(before) && !(isSetPassword && before.endsWith('='))) return [];
    const written = /^e?(['"])(.*)\1$/is.exec(sql.slice(start, end))?.[2] ?? text;
    return written === text ? [text] : [text, written];
  });
}
