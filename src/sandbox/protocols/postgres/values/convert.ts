import { isUtf8 } from 'node:buffer';
import { ProtocolError } from '../../protocol.ts';
import type { TypeName, Value } from '../model.ts';
import { codecOf, sizeOf } from './types.ts';

/** Undefined for what is not of the type: apps do send such values, and the server has an error for them. */
function attempt<T>(convert: () => T): T | undefined {
  try {
    return convert();
  } catch (error) {
    if (error instanceof RangeError || error instanceof ProtocolError) return undefined;
    throw error;
  }
}

function decoded(bytes: Buffer, type: TypeName): string | undefined {
  const size = type === 'name' || type === 'void' ? -1 : sizeOf(type);
  return size === -1 || size === bytes.length ? attempt(() => codecOf(type)?.decode(bytes)) : undefined;
}

export function fromWire(bytes: Buffer | null, type: TypeName, isBinary: boolean): Value {
  if (bytes === null) return null;
  if (isBinary) return decoded(bytes, type) ?? { base64: bytes.toString('base64') };
  return isUtf8(bytes) ? bytes.toString() : { base64: bytes.toString('base64'), text: true };
}

/** Undefined when the value was recorded in the other format, and cannot be converted. */
export function toWire(value: Value, type: TypeName, isBinary: boolean): Buffer | null | undefined {
  if (value === null) return null;
  if (typeof value === 'object') return isBinary === !value.text ? Buffer.from(value.base64, 'base64') : undefined;
  return isBinary ? attempt(() => codecOf(type)?.encode(String(value))) : Buffer.from(String(value));
}

/** A text in the spelling that its binary form would be stored in: `TRUE` as `t`, `{"1"}` as `{1}`. */
export function respelled(text: string, type: TypeName): string {
  const bytes = toWire(text, type, true);
  return (bytes ? decoded(bytes, type) : undefined) ?? text;
}
