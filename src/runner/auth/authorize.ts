import { mapValues } from '../../json/value.ts';
import { type AuthSettings, isAuthorization, SECRET_SETTINGS } from '../../suite/auth.ts';
import { oneOrMany } from '../../suite/fields.ts';
import type { Auth, Step } from '../../suite/model.ts';
import type { RunContext } from '../context.ts';
import { inField } from '../faults.ts';
import { basicHeader, type Header, type HttpRequest, withoutHeaders } from '../http/message.ts';
import { renderValue, textOfValue } from '../render.ts';
import { renderUrl } from '../request/url.ts';
import type { Scope } from '../scope.ts';

/** Gives a request its credentials. It is called just before each sending, since a token expires and a signature has a date. */
export type Authorize = (request: HttpRequest) => Promise<HttpRequest>;

export function authorizerFor(
  step: Step,
  suiteAuth: Auth | undefined,
  { url }: HttpRequest,
  { scope, context }: { scope: Scope; context: RunContext },
): Authorize | undefined {
  const isOfApp = (address: string) => address.startsWith(`${context.baseUrl.origin}/`);
  const inherits = suiteAuth && isOfApp(url) && !Object.keys(step.headers).some(isAuthorization);
  const auth = step.auth ?? (inherits ? suiteAuth : undefined);
  if (auth === undefined) return undefined;
  if (auth.kind === 'none') return async (request) => withHeaders(request, []);

  const settings: AuthSettings = inField(['auth'], () =>
    mapValues(auth.settings, (value) => oneOrMany(renderValue(value, scope)).map(textOfValue).join(' ')),
  );
  for (const name of SECRET_SETTINGS) context.secrets.learn('secret', settings[name] ?? '');

  if (auth.kind === 'basic')
    return async (request) => withHeaders(request, [basicHeader(settings.username, settings.password)]);
  if (auth.kind === 'aws_sigv4') {
    return async (request) => {
      const { signatureHeaders, spelledForSigning } = await import('./sigv4.ts');
      const spelled = spelledForSigning(request, settings);
      return withHeaders(spelled, signatureHeaders(spelled, settings, Date.now() + (context.appClockShift?.() ?? 0)));
    };
  }
  const tokenUrl = inField(['auth'], () =>
    renderUrl(textOfValue(auth.settings.token_url ?? ''), '', context.baseUrl, scope),
  );
  const fetch = () => context.tokens.get({ ...settings, token_url: tokenUrl }, context);
  return async (request) => {
    const token = await (context.foreignToken && !isOfApp(tokenUrl)
      ? context.foreignToken(scope.step, fetch)
      : fetch());
    return withHeaders(request, [['Authorization', `Bearer ${token}`]]);
  };
}

function withHeaders(request: HttpRequest, added: Header[]): HttpRequest {
  const replaced = ['authorization', ...added.map(([name]) => name.toLowerCase())];
  return { ...request, headers: [...withoutHeaders(request.headers, replaced), ...added] };
}
