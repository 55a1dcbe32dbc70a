import { randomUUID } from 'node:crypto';
import { serve } from './server.js';

/** An app with a unique constraint and a list. It makes its own ids and timestamps. */
export async function usersApp() {
  const users = new Map();
  const answer = ({ method, url, body }) => {
    const { pathname, searchParams } = new URL(url, 'http://app');
    const id = pathname.split('/')[2];
    const all = [...users.values()];
    if (method === 'POST') {
      const fields = JSON.parse(body);
      if (!fields.email) return [400, { error: 'email is required' }];
      if (all.some(({ email }) => email === fields.email)) return [409, { error: 'email is taken' }];
      const user = { id: randomUUID(), ...fields, created_at: new Date().toISOString() };
      users.set(user.id, user);
      return [201, user];
    }
    if (pathname === '/first') return [200, all[0]];
    if (pathname === '/count') return [200, { count: all.length, at: Date.now() }];
    const listed = all.filter(({ email }) => email === (searchParams.get('email') ?? email));
    if (pathname === '/by-id') return [200, Object.fromEntries(listed.map((user) => [user.id, { name: user.name }]))];
    if (id === undefined) return [200, { users: listed }];
    if (!users.has(id)) return [404, { error: 'not found' }];
    return method === 'DELETE' ? [200, { deleted: users.delete(id) }] : [200, users.get(id)];
  };
  return serve((request, res) => {
    const [status, body] = answer(request);
    res.statusCode = status;
    return body;
  });
}

const status = (expected) => ({ type: 'status_code', expected });

export const signUp = (more) => ({
  name: 'sign up',
  method: 'POST',
  url: '/users',
  body: { email: '{{email}}', name: 'Ada' },
  extract: { id: '$.id' },
  assert: [status(201)],
  response: { status: 201, body: { id: 'u1', name: 'Ada' } },
  ...more,
});

export const read = (url, more) => ({
  name: `read ${url}`,
  url,
  assert: [status(200)],
  response: { status: 200 },
  ...more,
});

export const usersSuite = (steps = [signUp(), read('/users/{{id}}')], more = {}) => ({
  name: 'users',
  variables: { email: '{{$randomEmail}}' },
  steps,
  ...more,
});
