import type { JsonObject } from '../../json/value.ts';
import { type Header, headerValue } from '../../runner/http/message.ts';
import { asLiteral } from '../../suite/template.ts';
import type { SecretVariables } from './credentials.ts';

// A step's `auth`, from credentials that are written out.

export interface AwsLogin {
  keyId: string;
  secretKey: string;
  sessionToken: string | undefined;
  region: string;
  service: string;
}

/** Signing sets these anew for each request. */
export const AWS_HEADERS = ['authorization', 'x-amz-date', 'x-amz-content-sha256', 'x-amz-security-token'];

/** Many APIs take their key as the user's name, with an empty or a fixed password. */
export function isKeyAsName(username: string, password: string): boolean {
  return password.length < 4 || (username.length >= 20 && !username.includes('@'));
}

/** From curl's `-u`. Without a colon, curl asks for the password. */
export function basicLogin(login: string, secrets: SecretVariables): JsonObject {
  const [, username = '', password] = /^([^:]*)(?::(.*))?$/s.exec(login) ?? [];
  const isKey = username !== '' && password !== undefined && isKeyAsName(username, password);
  return {
    basic: {
      username: isKey ? secrets.placeholder('username', username) : asLiteral(username),
      password: password === '' ? '' : secrets.placeholder('password', password ?? ''),
    },
  };
}

export function awsAuth(login: AwsLogin, secrets: SecretVariables): JsonObject {
  const { keyId, secretKey, sessionToken, region, service } = login;
  return {
    aws_sigv4: {
      access_key_id: secrets.placeholder('aws_access_key_id', keyId),
      secret_access_key: secrets.placeholder('aws_secret_access_key', secretKey),
      ...(sessionToken && { session_token: secrets.placeholder('aws_session_token', sessionToken) }),
      region: asLiteral(region),
      service: asLiteral(service),
    },
  };
}

/** A signature that was recorded holds for one request at one time. It names all that a new one needs but the secret key. */
export function awsLoginIn(headers: Header[]): AwsLogin | undefined {
  const scope = /^AWS4-HMAC-SHA256 +Credential=([^/]+)\/\d+\/([^/]+)\/([^/]+)\//;
  const [, keyId, region = '', service = ''] = scope.exec(headerValue(headers, 'authorization') ?? '') ?? [];
  if (keyId === undefined) return undefined;
  return { keyId, secretKey: '', sessionToken: headerValue(headers, 'x-amz-security-token'), region, service };
}
