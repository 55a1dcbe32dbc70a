import { errorCode, reasonOf } from '../../system/errors.ts';

export const LEAVE_LIVE = 'To leave this service live, pass --pass-through with its host and port';

export function isTlsError(error: unknown): boolean {
  return errorCode(error).startsWith('ERR_SSL_');
}

/** Why TLS with the real service failed. Without an error, it closed the connection. */
export function explainFailure(error: unknown): string {
  const code = errorCode(error);
  if (/CERTIFICATE_REQUIRED|BAD_CERTIFICATE/.test(code))
    return `the real service requires a client certificate, which the sandbox cannot present for the app. ${LEAVE_LIVE}`;
  const cause = isTlsError(error) ? code : error instanceof Error ? reasonOf(error) : 'it closed the connection';
  // TLS 1.2 has no alert of its own for a missing client certificate.
  const hint = code.endsWith('HANDSHAKE_FAILURE')
    ? 'It may require a client certificate'
    : 'Check that it speaks TLS 1.2 or later on this port';
  return `the TLS handshake with the real service failed (${cause}). ${hint}. ${LEAVE_LIVE}`;
}
