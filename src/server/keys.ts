import { randomBytes, randomUUID } from 'node:crypto';
import { NotFound } from '../registry/errors.ts';
import type { Database, Tables } from '../registry/sql/tables.ts';
import { contentHash } from '../system/hash.ts';

/** Each includes those before it. */
export const SCOPES = ['read', 'write', 'admin'] as const;
export type Scope = (typeof SCOPES)[number];
export type ApiKey = Omit<Tables['api_keys'], 'hash'>;

const COLUMNS = ['key_id', 'name', 'scope', 'created_at', 'expires_at', 'revoked_at'] as const;
export const SESSION_SECONDS = 12 * 3600;

const now = () => new Date().toISOString();
const newSecret = () => randomBytes(32).toString('base64url');
const isUsable = ({ revoked_at, expires_at }: ApiKey) =>
  revoked_at === null && (expires_at === null || expires_at > now());

export function allows({ scope }: ApiKey, needed: Scope): boolean {
  return SCOPES.indexOf(scope) >= SCOPES.indexOf(needed);
}

/** API keys, and the browser sessions that they open. Only hashes are stored; a key is random, so a fast hash will do. */
export class Keys {
  constructor(private readonly db: Database) {}

  list(): Promise<ApiKey[]> {
    return this.db.selectFrom('api_keys').select(COLUMNS).execute();
  }

  async create(name: string, scope: Scope, expires_at: string | null, api_key = `rp_${newSecret()}`) {
    const key = { key_id: randomUUID(), name, scope, created_at: now(), expires_at, revoked_at: null };
    await this.db
      .insertInto('api_keys')
      .values({ ...key, hash: contentHash(api_key) })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    return { ...key, api_key };
  }

  async revoke(keyId: string): Promise<ApiKey> {
    await this.db
      .updateTable('api_keys')
      .set({ revoked_at: now() })
      .where('key_id', '=', keyId)
      .where('revoked_at', 'is', null)
      .execute();
    const key = await this.db.selectFrom('api_keys').select(COLUMNS).where('key_id', '=', keyId).executeTakeFirst();
    if (key) return key;
    throw new NotFound(`no API key with the id ${keyId}.`);
  }

  async bySecret(secret: string): Promise<ApiKey | undefined> {
    const keys = await this.db.selectFrom('api_keys').select(COLUMNS).where('hash', '=', contentHash(secret)).execute();
    return keys.find(isUsable);
  }

  /** Resolves to a key that must be shown, when it had to make one. A given key that was revoked stays revoked. */
  async ensureAdmin(given: string | undefined): Promise<string | undefined> {
    if (given !== undefined) return void (await this.create('REPRISE_ADMIN_KEY', 'admin', null, given));
    if ((await this.list()).some((key) => key.scope === 'admin' && isUsable(key))) return undefined;
    return (await this.create('first admin key', 'admin', null)).api_key;
  }

  async openSession({ key_id }: ApiKey): Promise<string> {
    const token = newSecret();
    await this.db.deleteFrom('sessions').where('expires_at', '<', now()).execute();
    const expires_at = new Date(Date.now() + SESSION_SECONDS * 1000).toISOString();
    await this.db
      .insertInto('sessions')
      .values({ hash: contentHash(token), key_id, expires_at })
      .execute();
    return token;
  }

  /** A session ends with its key. */
  async bySession(token: string): Promise<ApiKey | undefined> {
    const session = this.db
      .selectFrom('sessions')
      .select('key_id')
      .where('hash', '=', contentHash(token))
      .where('expires_at', '>', now());
    const keys = await this.db.selectFrom('api_keys').select(COLUMNS).where('key_id', 'in', session).execute();
    return keys.find(isUsable);
  }
}
