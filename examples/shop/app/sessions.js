import { randomBytes } from 'node:crypto';
import { pool } from './database.js';
import { HttpError } from './http.js';
import { text } from './input.js';
import { passwordMatches } from './passwords.js';

export async function logIn({ body }) {
  const password = text(body, 'password');
  const { rows } = await pool.query('SELECT id, password_hash FROM users WHERE email = $1', [text(body, 'email')]);
  const [user] = rows;
  if (!user || !(await passwordMatches(password, user.password_hash))) {
    throw new HttpError(401, 'wrong e-mail address or password');
  }

  const token = randomBytes(24).toString('hex');
  await pool.query('INSERT INTO sessions (token, user_id, created_at) VALUES ($1, $2, $3)', [
    token,
    user.id,
    new Date(),
  ]);
  return { body: { token } };
}

export async function logOut({ session }) {
  await pool.query('DELETE FROM sessions WHERE token = $1', [session.token]);
  return { status: 204 };
}

/** Lets only a request with a valid bearer token reach `handler`, which also gets its `session`. */
export function signedIn(handler) {
  return async (request) => {
    const token = /^Bearer (\S+)$/.exec(request.headers.authorization ?? '')?.[1];
    const session = token && (await findSession(token));
    if (!session) throw new HttpError(401, 'log in first');
    return handler({ ...request, session });
  };
}

async function findSession(token) {
  const { rows } = await pool.query('SELECT token, user_id FROM sessions WHERE token = $1', [token]);
  return rows[0];
}
