import { isSecretField, MASK } from '../../../system/secrets.ts';
import type { Login } from '../sql/state.ts';
import { OF_THE_DRIVER } from './changes.ts';

/** The user is left out because replay may log in as another. JDBC sends the machine's own zone as `TimeZone`. */
const NO_SETTING = /^(?:user|database|options|replication|TimeZone|_pq_\..*)$/;
/** `-c name=value` or `--name=value`, where a backslash escapes a space. */
const OPTION = /(?:^|\s)(?:-c\s*|--)([^\s=]+)=((?:\\.|[^\s\\])*)/g;

/** The state in which the parameters of a StartupMessage leave a connection. */
export function loginOf(parameters: Record<string, string>, secret: (value: string) => void): Login {
  const { database, options = '' } = parameters;
  const given = [
    ...[...options.matchAll(OPTION)].map(([, name = '', value = '']) => [name, value.replace(/\\(.)/g, '$1')] as const),
    ...Object.entries(parameters).filter(([name]) => !NO_SETTING.test(name)),
  ];
  const startup = given.flatMap(([written, value]) => {
    const name = written.toLowerCase().replaceAll('-', '_');
    if (OF_THE_DRIVER.has(name)) return [];
    if (!isCredential(name, value)) return [[name, value]];
    secret(value);
    return [[name, MASK]];
  });
  return { ...(database && { database }), ...(startup.length > 0 && { startup: Object.fromEntries(startup) }) };
}

/** A shorter value of a setting such as `app.tenant_key` is taken for data. */
const SHORTEST_KEY = 16;

function isCredential(name: string, value: string): boolean {
  const isKey = /[._](?:key|token)$/.test(name) && value.length >= SHORTEST_KEY;
  return isKey || isSecretField(name.slice(name.lastIndexOf('.') + 1));
}
