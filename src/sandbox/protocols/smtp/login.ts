// The AUTH command (RFC 4954). Nothing that either side says in it is stored, apart from the last reply's code.

const base64 = (text: string) => Buffer.from(text).toString('base64');

/**
 * For each mechanism, what the server says before each of the client's answers. These are the ones in which the server
 * need not know the password, so that replay can play its part.
 */
const CHALLENGES = new Map([
  ['PLAIN', ['']],
  ['LOGIN', [base64('Username:'), base64('Password:')]],
  ['CRAM-MD5', [base64('<1.1@reprise>')]],
  ['XOAUTH2', ['']],
  ['OAUTHBEARER', ['']],
]);

export function canReplay(mechanism: string): boolean {
  return CHALLENGES.has(mechanism.toUpperCase());
}

/** `PLAIN AGFiYw==` is a mechanism, and the first answer sent ahead. */
export function parseLogin(argument: string): { mechanism: string; answers: string[] } {
  const [mechanism = '', ...answers] = argument.split(/\s+/);
  return { mechanism: mechanism.toUpperCase(), answers };
}

export function challengesOf(mechanism: string): string[] {
  return CHALLENGES.get(mechanism) ?? [];
}

/** The password or token in the client's answers, both as it was sent and decoded. */
export function secretsIn(mechanism: string, answers: readonly string[]): string[] {
  const sent = answers[mechanism === 'LOGIN' ? 1 : 0];
  if (sent === undefined) return [];
  const text = Buffer.from(sent, 'base64').toString();
  const token = text.split('\x01').find((field) => /^auth=Bearer /i.test(field));
  return [sent, token?.replace(/^\S+ /, '') ?? text.slice(text.lastIndexOf('\0') + 1)];
}

/** A server may repeat the user's name in its verdict. */
export function verdictOnly(reply: string): string {
  const [, code, status = ''] = /^(\d{3})(?:[ -](\d\.\d+\.\d+ ))?/.exec(reply) ?? [];
  return `${code} ${status}Authentication ${code === '235' ? 'succeeded' : 'failed'}`;
}
