import { requireName } from '../../registry/rules.ts';
import { invalid } from '../errors.ts';
import { type ApiKey, SCOPES } from '../keys.ts';
import { oneOf, type Route, text } from '../route.ts';

const FIELDS = {
  name: { type: 'string' },
  scope: { enum: [...SCOPES] },
  expires_at: { type: 'string', format: 'date-time' },
};

export const KEY_ROUTES: Route[] = [
  {
    method: 'GET',
    path: '/api-keys',
    scope: 'admin',
    summary: 'List keys',
    returns: 'ApiKey',
    positionOf: ({ created_at, key_id }: ApiKey) => created_at + key_id,
    list: ({ keys }) => keys.list(),
  },
  {
    method: 'POST',
    path: '/api-keys',
    scope: 'admin',
    summary: 'Make a key; only this answer holds it',
    returns: 'ApiKey',
    body: { properties: FIELDS, required: ['name', 'scope'] },
    isSecret: true,
    async handle({ keys, body }) {
      // A misspelt expiry would make a key that never expires.
      const unknown = Object.keys(body).find((field) => !Object.hasOwn(FIELDS, field));
      if (unknown !== undefined)
        throw invalid(`unknown field "${unknown}". A key has: ${Object.keys(FIELDS).join(', ')}.`);
      const [name, scope] = [text(body.name, 'name'), oneOf(body.scope ?? '', 'scope', SCOPES) ?? 'read'];
      requireName('a key', name);
      if ((body.expires_at ?? null) === null) return keys.create(name, scope, null);
      const expiry = new Date(text(body.expires_at, 'expires_at'));
      if (!(expiry > new Date() && expiry.getFullYear() < 10_000))
        throw invalid('"expires_at" must be a time in the future, such as 2030-01-31T00:00:00Z.');
      return keys.create(name, scope, expiry.toISOString());
    },
  },
  {
    method: 'GET',
    path: '/api-keys/current',
    scope: 'read',
    summary: 'Describe the key that asks',
    returns: 'ApiKey',
    handle: async ({ key }) => key,
  },
  {
    method: 'DELETE',
    path: '/api-keys/{key_id}',
    scope: 'admin',
    summary: 'Revoke a key, and its sessions',
    returns: 'ApiKey',
    handle: ({ keys, params }) => keys.revoke(params.key_id ?? ''),
  },
];
