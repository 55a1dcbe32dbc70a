import { formatSize } from '../../system/words.ts';
import { LEAVE_LIVE } from '../tls/failures.ts';
import { ProtocolError } from './protocol.ts';

export function overLimit(subject: string, maxBytes: number): ProtocolError {
  return new ProtocolError(`${subject} is over the limit of ${formatSize(maxBytes)} (--max-body)`);
}

export function unsupported(subject: string): ProtocolError {
  return new ProtocolError(`${subject} is not supported. ${LEAVE_LIVE}`);
}
