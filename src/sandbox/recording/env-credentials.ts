import { existsSync } from 'node:fs';
import { credentialFieldsIn } from '../../system/credential-fields.ts';
import { looksGenerated, markedKeysIn } from '../../system/credential-shapes.ts';
import { percentDecoded } from '../../system/escapes.ts';
import type { EnvFile } from './env-files.ts';

// Which parts of the app's variables are credentials, and under which name a replay can find each again.

export interface NamedPart {
  name: string;
  value: string;
  /** False for what only stands where a credential could, such as the user in a URL. Replay may have a dummy there. */
  isSecret: boolean;
}

const WORDS = 'KEY|TOKEN|SECRET|PASSWORD|PASSWD|PASSPHRASE|CREDENTIAL|SALT|PEPPER';
const SINGLE = new RegExp(
  `(?:^|_)(?:${WORDS}|PASS|KEY_BASE|ACCESS_KEY_ID|CREDENTIALS)$|(?:API|ACCESS|SECRET)KEY$|AUTHTOKEN$|^PGPASSWORD$|_PWD$`,
  'i',
);
const PLURAL = new RegExp(`(?:^|_|API)(?:${WORDS})(?:S|S?_LIST)$`, 'i');
/** `STRIPE_KEY_LIVE` holds a credential and `TOKEN_ISSUER` does not, so here the value decides. */
const DOUBTFUL = new RegExp(`(?:^|_)(?:${WORDS}|AUTH|PAT)S?(?:_|\\d|$)`, 'i');
/** The scheme, the login, the host and the path. */
const URL_PARTS = /^[\w+:.-]+:\/\/(?:([^/@:]*)(?::([^/]*|[^@?]*))?@)?([^/?#]*)\/?([^?#]*)/;
/** As Go's MySQL driver has it: `user:password@tcp(host)/db`. */
const GO_DSN = /^[^:/@\s]*:(.+)@(?:tcp|unix)\(/;
/** A setting in a query or a connection string: `?sig=…`, `password='…'`, `AccountKey=…;`. */
const SETTING = /(?:^|[?&;\s])([\w.-]+)=(?:'([^']*)'|([^&;\s]+))/g;
const SECRET_SETTING = /(?:password|pwd|secret|token|key|sig|signature)$|^(?:pass|code|auth)$/i;

/**
 * The environment wins over the files, as it does in dotenv. But only the app knows which files it reads, so each
 * file's values also get a name of their own, such as `env_API_KEY_in_env_local`.
 */
export function environmentParts(env: NodeJS.ProcessEnv, files: readonly EnvFile[]): NamedPart[] {
  const winning = Object.assign({}, ...files.map(({ variables }) => variables).reverse(), env) as NodeJS.ProcessEnv;
  const partsIn = (variables: NodeJS.ProcessEnv, suffix: string) =>
    Object.entries(variables).flatMap(([variable, value = '']) =>
      partsOf(variable, value).map((part) => ({
        ...part,
        name: `env_${variable}${part.name}${suffix}`.replace(/\W/g, '_'),
      })),
    );
  return [
    ...partsIn(winning, ''),
    ...files.flatMap(({ name, variables }) => partsIn(variables, `_in_${name.replace(/^\W+/, '')}`)),
  ];
}

/** `("X_TOKENS", "a,b")` gives the parts `_item1` and `_item2`. A variable's main credential has the empty name. */
function partsOf(variable: string, value: string): NamedPart[] {
  const items = value.split(/,\s*(?=[\w+:.-]+:\/\/)/);
  if (URL_PARTS.test(value)) {
    return items.flatMap((url, index) =>
      partsOfUrl(variable, url).map((part) => ({ ...part, name: (index > 0 ? `_item${index + 1}` : '') + part.name })),
    );
  }
  const password = GO_DSN.exec(value)?.[1];
  if (password !== undefined) return [secret('', password)];

  const isMarked = markedKeysIn(value)[0] === value;
  const isSecret = SINGLE.test(variable) || isMarked || (DOUBTFUL.test(variable) && looksGenerated(value));
  const fields = /^\s*\{/.test(value) ? credentialFieldsIn(value) : [];
  return [
    ...(PLURAL.test(variable) ? listed(value, /[,;|\s"'[\]{}]+/) : []),
    { name: '', value, isSecret: isSecret && !isPath(value) },
    ...(SINGLE.test(variable) && /^[^\s{]+(?:, ?\S+)+$/.test(value.slice(0, 200)) ? listed(value, /, ?/) : []),
    ...fields.map((field) => secret(`_${field.trail.join('_')}`, field.value)),
    ...settingsOf(value),
  ];
}

function secret(name: string, value: string): NamedPart {
  return { name, value, isSecret: true };
}

/** An item may have a label, as in `ci:s3cret`. A number is a limit, as in `MAX_TOKENS`. */
function listed(value: string, separator: RegExp): NamedPart[] {
  const items = value.split(separator).filter((item) => item !== '');
  return items.flatMap((item, index) => {
    const name = `_item${index + 1}`;
    const labelled = /^[^:=]*[:=]([^=].*)$/.exec(item)?.[1];
    const whole = { name, value: item, isSecret: !/^\d+$/.test(item) && !isPath(item) };
    return labelled === undefined ? [whole] : [whole, secret(`${name}_value`, labelled)];
  });
}

function partsOfUrl(variable: string, url: string): NamedPart[] {
  const [, user = '', password, host = '', path = ''] = URL_PARTS.exec(url) ?? [];
  const isHook = /hook/i.test(`${variable} ${host} ${path}`) || SINGLE.test(variable);
  const isKey = (segment: string) =>
    looksGenerated(segment) || (isHook && /^(?=.*[a-z])(?=.*[A-Z\d]).{10,}$/.test(segment));
  // The path of a database's URL is the name of the database, which may well be generated.
  const keys = /^(?:http|ws)s?:/.test(url) ? path.split('/').filter(isKey) : [];
  return [
    ...(password === undefined ? [] : [secret('', percentDecoded(password))]),
    // Sentry's DSN has its key in the place of the user.
    {
      name: '_user',
      value: user,
      isSecret: looksGenerated(user) || (password === undefined && /DSN/i.test(variable) && url.startsWith('http')),
    },
    // Another webhook has other ids beside its key, so the whole path goes by one name.
    { name: '_path', value: path, isSecret: keys.length > 0 },
    ...keys.map((key, index) => secret(`_key${index + 1}`, key)),
    ...settingsOf(url).map((part) => ({ ...part, value: percentDecoded(part.value) })),
  ];
}

function settingsOf(value: string): NamedPart[] {
  return [...value.matchAll(SETTING)].flatMap(([, name = '', quoted, bare = '']) =>
    SECRET_SETTING.test(name) && !isPath(quoted ?? bare) ? secret(`_${name.toLowerCase()}`, quoted ?? bare) : [],
  );
}

/** A variable such as `TLS_KEY` may name a file. But one base64 key in 64 begins with a slash too. */
function isPath(value: string): boolean {
  const isBase64 = /^[\w+/]{16,}={0,2}$/.test(value) && /[A-Z]/.test(value);
  return /^\.{1,2}\//.test(value) || (value.startsWith('/') && (!isBase64 || existsSync(value)));
}
