import { percentDecoded } from '../../../system/escapes.ts';

/** The names of libpq's `require_auth`. */
export type Method = 'none' | 'password' | 'md5' | 'scram-sha-256';

/** The easiest for replay comes first: only in SCRAM must the server know the password. */
const METHODS: Method[] = ['none', 'password', 'md5', 'scram-sha-256'];
const NAMES_A_PASSWORD = /PASS|PWD/i;

/** What the app's environment says about how one user logs in. */
export interface ClientSettings {
  /** The easiest login that the client will go through with, if its settings limit that. */
  required: Method | undefined;
  /** Whether a connection string gives this very user a password, so that the app surely has one. */
  hasPassword: boolean;
  /** Whatever may be the password, the likeliest first. */
  passwords: string[];
}

export function clientSettings(environment: NodeJS.ProcessEnv, user: string): ClientSettings {
  const variables = Object.entries(environment).flatMap(([name, value]) => (value ? [{ name, value }] : []));
  const { PGUSER, PGPASSWORD, PGREQUIREAUTH, PGCHANNELBINDING } = environment;
  const defaults = {
    user: PGUSER,
    password: PGPASSWORD,
    require_auth: PGREQUIREAUTH,
    channel_binding: PGCHANNELBINDING,
  };
  const sources = [...variables.map(({ value }) => parametersIn(value)), defaults].filter(
    (source) => (source.user ?? user) === user,
  );
  const passwords = [
    ...sources.flatMap(({ password }) => password ?? []),
    ...variables.flatMap(({ name, value }) => (NAMES_A_PASSWORD.test(name) ? value : [])),
  ];
  return {
    required: sources.some(({ channel_binding }) => channel_binding === 'require')
      ? 'scram-sha-256'
      : easiestOf(sources.find(({ require_auth }) => require_auth)?.require_auth),
    hasPassword: sources.some((source) => source.user === user && Boolean(source.password)),
    passwords: [...new Set(passwords)],
  };
}

/** `md5,password` allows those two, and `!md5,!none` all the others. */
function easiestOf(requireAuth: string | undefined): Method | undefined {
  if (requireAuth === undefined) return undefined;
  const listed = requireAuth.split(',');
  return METHODS.find((method) =>
    requireAuth.startsWith('!') ? !listed.includes(`!${method}`) : listed.includes(method),
  );
}

/** Reads `postgres://user:password@host/db?name=value` and `host=db name='value'`. Any other text has no parameters. */
function parametersIn(text: string): Record<string, string | undefined> {
  const url = /^(?:jdbc:)?postgres[\w+]*:\/\/(?:([^:@/]*)(?::([^/]*))?@)?[^?]*\??(.*)$/s.exec(text);
  if (url) {
    const [, user, password, query = ''] = url;
    const pairs = [['user', user], ['password', password], ...query.split('&').map((pair) => pair.split('=', 2))];
    return Object.fromEntries(pairs.flatMap(([name, value]) => (value ? [[name, percentDecoded(value)]] : [])));
  }
  const pairs = [...text.matchAll(/(?:^|\s)(\w+) *= *(?:'((?:\\.|[^'\\])*)'|(\S+))/g)];
  return Object.fromEntries(
    pairs.map(([, name, quoted, bare = '']) => [name, (quoted ?? bare).replace(/\\(.)/g, '$1')]),
  );
}
