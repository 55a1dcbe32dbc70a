import { readFileSync } from 'node:fs';
import { toProgress } from '../progress/events.ts';
import { Tokens } from '../runner/auth/tokens.ts';
import type { RunContext } from '../runner/context.ts';
import { contextFor, type TlsSettings } from '../runner/http/connect.ts';
import type { Dial } from '../runner/http/dial.ts';
import { headerValue } from '../runner/http/message.ts';
import { basicLogin, namedProxies } from '../runner/http/proxy.ts';
import { rateLimiter } from '../runner/http/rate-limit.ts';
import { Transport } from '../runner/http/transport.ts';
import { webhook } from '../runner/webhook.ts';
import { CannotRun, reasonOf } from '../system/errors.ts';
import type { RequestOptions } from './options.ts';
import type { Session } from './session.ts';
import { givenVariables } from './variables.ts';

const DEFAULT_TIMEOUT_SECONDS = 30;

/** A context for the runner, from the options. The caller closes it. */
export interface OpenContext extends RunContext {
  /** The base URL without its login. */
  appUrl: string;
  close(): void;
}

export async function openContext(options: RequestOptions, session: Session, dial?: Dial): Promise<OpenContext> {
  const { baseUrl, header = [], rateLimit, maxBody, webhookUrl, timeout = DEFAULT_TIMEOUT_SECONDS } = options;
  const { secrets, signal } = session;
  if (baseUrl === undefined) {
    throw new CannotRun(
      'the address of the app is missing. Pass --base-url URL, or set base-url in reprise/config.yaml.',
    );
  }
  const headers = headerValue(header, 'authorization') ? header : [...header, ...basicLogin(baseUrl, 'Authorization')];
  const logins = [baseUrl, webhookUrl, ...namedProxies(process.env)].flatMap((url) =>
    url ? basicLogin(url, 'Authorization') : [],
  );
  for (const [name, value] of [...header, ...logins]) secrets.learn(name, value);
  const variables = await givenVariables(options, secrets);

  const tls = await readTls(options);
  const transport = new Transport({ tls, maxBody, signal, dial });
  // The app's client certificate is not shown to the webhook's receiver.
  const webhookTransport = new Transport({ tls: { ca: tls.ca, insecure: tls.insecure }, signal });
  const path = baseUrl.pathname.replace(/\/+$/, '');
  return {
    appUrl: baseUrl.origin + path,
    baseUrl: { origin: baseUrl.origin, path, query: baseUrl.search.slice(1) },
    headers,
    variables,
    secrets,
    tokens: new Tokens(),
    transport,
    timeoutSeconds: timeout,
    waitForTurn: rateLimit ? rateLimiter(rateLimit, signal) : undefined,
    hooks: webhookUrl ? [webhook(webhookUrl, webhookTransport, timeout)] : [],
    signal,
    emit: (event) => session.progress(toProgress(event, secrets)),
    close() {
      transport.close();
      webhookTransport.close();
    },
  };
}

export async function readTls({ cacert, cert, key, insecure }: RequestOptions): Promise<TlsSettings> {
  if (key !== undefined && cert === undefined) throw new CannotRun('--key needs --cert: name the certificate too.');
  // One PEM file may hold both the certificate and its key.
  const tls = {
    ca: readPem('--cacert', cacert),
    cert: readPem('--cert', cert),
    key: readPem('--key', key ?? cert),
    insecure,
  };
  try {
    if (tls.cert) await contextFor(tls);
  } catch (error) {
    throw new CannotRun(`cannot use --cert and --key: ${reasonOf(error)}. They must be a matching, unencrypted pair.`);
  }
  return tls;
}

function readPem(flag: string, path: string | undefined): Buffer | undefined {
  if (path === undefined) return undefined;
  try {
    const pem = readFileSync(path);
    if (!pem.includes('-----BEGIN ')) throw new Error('it is not in PEM format');
    if (flag !== '--key' && !pem.includes('CERTIFICATE-----')) throw new Error('it holds no certificate');
    return pem;
  } catch (error) {
    throw new CannotRun(`cannot read ${flag} ${path}: ${reasonOf(error)}.`);
  }
}

/** The TLS options as curl spells them, for the line that repeats a request. */
export function curlFlags({ cacert, cert, key, insecure }: RequestOptions): string[] {
  const files = Object.entries({ cacert, cert, key }).flatMap(([name, path]) => (path ? [`--${name}`, path] : []));
  return insecure ? [...files, '--insecure'] : files;
}
