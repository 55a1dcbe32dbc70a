import { HttpError } from './http.js';

const MAX_INTEGER = 1_000_000;

export function text(body, field, minLength = 1) {
  const value = body[field];
  if (typeof value !== 'string') throw new HttpError(400, `${field} must be text`);
  if (value.length < minLength) throw new HttpError(400, `${field} must have ${minLength} or more characters`);
  return value;
}

export function integer(body, field, min) {
  const value = body[field];
  if (Number.isInteger(value) && value >= min && value <= MAX_INTEGER) return value;
  throw new HttpError(400, `${field} must be a whole number from ${min} to ${MAX_INTEGER}`);
}

export function email(body, field) {
  const value = text(body, field);
  if (!/^[^@\s]+@[^@\s]+$/.test(value)) throw new HttpError(400, `${field} must be an e-mail address`);
  return value;
}
