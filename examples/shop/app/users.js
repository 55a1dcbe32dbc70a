import { randomUUID } from 'node:crypto';
import { pool, UNIQUE_VIOLATION } from './database.js';
import { HttpError } from './http.js';
import { email, text } from './input.js';
import { hashPassword } from './passwords.js';

const COLUMNS = 'id, email, name, created_at';

export async function signUp({ body }) {
  const address = email(body, 'email');
  const name = text(body, 'name');
  const passwordHash = await hashPassword(text(body, 'password', 8));
  try {
    const { rows } = await pool.query(
      `INSERT INTO users (id, email, name, password_hash, created_at) VALUES ($1, $2, $3, $4, $5) RETURNING ${COLUMNS}`,
      [randomUUID(), address, name, passwordHash, new Date()],
    );
    return { status: 201, body: rows[0] };
  } catch (error) {
    throw error.code === UNIQUE_VIOLATION ? new HttpError(409, 'this e-mail address is taken') : error;
  }
}

export async function getProfile({ session }) {
  const { rows } = await pool.query(`SELECT ${COLUMNS} FROM users WHERE id = $1`, [session.user_id]);
  return { body: rows[0] };
}
