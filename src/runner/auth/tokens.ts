import type { AuthSettings } from '../../suite/auth.ts';
import { numberOf, objectOf, textOf } from '../../suite/fields.ts';
import type { Secrets } from '../../system/secrets.ts';
import { basicHeader, type Header, type HttpResponse, headerProblem, RequestError } from '../http/message.ts';
import type { Transport } from '../http/transport.ts';
import { percentEncode } from '../render.ts';

interface Client {
  transport: Transport;
  secrets: Secrets;
  timeoutSeconds: number;
}

interface Token {
  value: string;
  renewAt: number;
}

/** A token is renewed this long before it expires, or a tenth of its life if that is less, so that none expires on the way. */
const MARGIN_SECONDS = 30;

/** The OAuth 2 tokens of a run, by the grant of client credentials. Suites that run side by side share one request. */
export class Tokens {
  private readonly known = new Map<string, Promise<Token>>();

  async get(grant: AuthSettings, client: Client): Promise<string> {
    const key = JSON.stringify(Object.entries(grant).sort());
    const earlier = this.known.get(key);
    const token = await earlier?.catch(() => undefined);
    if (token && performance.now() < token.renewAt) return token.value;
    // Another suite may have asked for a new one while this one waited.
    const current = this.known.get(key);
    const next = current && current !== earlier ? current : fetchToken(grant, client);
    this.known.set(key, next);
    return (await next).value;
  }
}

async function fetchToken(grant: AuthSettings, client: Client): Promise<Token> {
  const askedAt = performance.now();
  const refuse = (reason: string) => new RequestError(`cannot get a token from ${grant.token_url}: ${reason}`, true);
  const ask = (place: string) =>
    askIssuer(grant, place, client).catch((error) => {
      throw error instanceof RequestError ? refuse(error.message) : error;
    });
  let response = await ask(grant.client_auth ?? 'basic');
  // RFC 6749 has every issuer take Basic, but some read only the body.
  if (grant.client_auth === undefined && [400, 401, 403].includes(response.status)) response = await ask('body');

  const { access_token, expires_in, error, error_description } = objectOf(response.json);
  const value = textOf(access_token);
  if (value === undefined || response.status >= 300) {
    const said = [error, error_description].flatMap((text) => textOf(text) ?? []).join(': ') || 'no access_token';
    throw refuse(`it answered ${response.status} (${said}). Check token_url, client_id and client_secret`);
  }
  client.secrets.learn('secret', value);
  if (headerProblem(['Authorization', value])) throw refuse('its token cannot stand in a header');
  const life = numberOf(expires_in) ?? Number.POSITIVE_INFINITY;
  return { value, renewAt: askedAt + 1000 * (life - Math.min(MARGIN_SECONDS, life / 10)) };
}

function askIssuer(
  grant: AuthSettings,
  place: string,
  { transport, secrets, timeoutSeconds }: Client,
): Promise<HttpResponse> {
  const { token_url: url = '', client_id = '', client_secret = '', scope, audience } = grant;
  const fields = {
    grant_type: 'client_credentials',
    scope,
    audience,
    ...(place === 'body' && { client_id, client_secret }),
  };
  const form = Object.entries(fields).flatMap(([name, value]) => (value ? `${name}=${percentEncode(value)}` : []));
  const headers: Header[] = [
    ['Content-Type', 'application/x-www-form-urlencoded'],
    ['Accept', 'application/json'],
    ...(place === 'body' ? [] : [basicHeader(percentEncode(client_id), percentEncode(client_secret))]),
  ];
  for (const [name, value] of headers) secrets.learn(name, value);
  const limit = { seconds: timeoutSeconds, remainingMs: timeoutSeconds * 1000 };
  return transport.send({ method: 'POST', url, headers, body: Buffer.from(form.join('&')) }, limit);
}
