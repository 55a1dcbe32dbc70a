import { asText } from '../../../json/text.ts';
import { isObject, type Json } from '../../../json/value.ts';
import { type Command, keyword } from './commands.ts';

/** The command without its login. Every password in it is told to `secret`. */
export function withoutLogin(given: Command, secret: (value: string) => void): Command {
  const { command, args = [] } = given;
  for (const password of passwordsIn(command, args)) if (typeof password === 'string') secret(password);
  if (command === 'AUTH') return { command };
  // What follows the version is the login and the connection's name.
  return command === 'HELLO' && args.length > 1 ? { command, args: args.slice(0, 1) } : given;
}

/** The passwords in the reply to CONFIG GET, which is a list in RESP2 and a map in RESP3. */
export function passwordsInSettings(reply: Json): string[] {
  const settings = isObject(reply) ? reply.map : reply;
  return Array.isArray(settings)
    ? passwordsIn('CONFIG SET', settings.flat()).filter((value) => typeof value === 'string')
    : [];
}

function passwordsIn(command: string, args: Json[]): Json[] {
  const after = (word: string, distance: number) => args.filter((_, at) => keyword(args[at - distance]) === word);
  if (command === 'AUTH') return args.slice(-1);
  if (command === 'HELLO') return after('AUTH', 2);
  if (command === 'MIGRATE') return [...after('AUTH', 1), ...after('AUTH2', 2)];
  if (command === 'CONFIG SET') return [...after('REQUIREPASS', 1), ...after('MASTERAUTH', 1)];
  if (command === 'ACL SETUSER') return args.flatMap((rule) => /^[<>](.+)/s.exec(asText(rule))?.[1] ?? []);
  return [];
}
