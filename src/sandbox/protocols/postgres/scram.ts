import { createHash, createHmac, pbkdf2Sync, randomBytes } from 'node:crypto';
import { malformed } from './frames.ts';

/** Far above any real setting; it keeps a broken server from holding the process. */
const MAX_ITERATIONS = 10_000_000;

/** The client's side of SCRAM-SHA-256 (RFC 5802), without channel binding. */
export class Scram {
  private readonly nonce = randomBytes(18).toString('base64');
  /** The server takes the user's name from the startup message. */
  private readonly bare = `n=,r=${this.nonce}`;
  readonly first = `n,,${this.bare}`;
  private signature: string | undefined;

  constructor(private readonly password: string) {}

  final(challenge: string): string {
    const [, nonce = '', salt = '', iterations] = /^r=([^,]+),s=([^,]+),i=([1-9]\d*)/.exec(challenge) ?? [];
    if (!nonce.startsWith(this.nonce) || Number(iterations) > MAX_ITERATIONS)
      throw malformed('the SCRAM challenge does not fit the login');
    const reply = `c=biws,r=${nonce}`;
    const salted = saltedPassword(this.password, salt, Number(iterations));
    const { proof, signature } = proofsOf(salted, `${this.bare},${challenge},${reply}`);
    this.signature = signature;
    return `${reply},p=${proof}`;
  }

  /** Whether the server knows the password too. */
  isProvenBy(outcome: string): boolean {
    return this.signature !== undefined && outcome.split(',')[0] === `v=${this.signature}`;
  }
}

/** PostgreSQL's default, and the least that some clients accept. */
const ITERATIONS = 4096;
/** One salt serves all connections, so that each password is hashed only once. */
const SALT = randomBytes(16).toString('base64');
const saltedPasswords = new Map<string, Buffer>();

/** The server's side. A channel binding is taken as it comes, since the channel ends in this process. */
export class ScramServer {
  readonly challenge: string;
  private readonly bare: string;

  constructor(first: string) {
    const [, bare, nonce] = /^[^,]*,[^,]*,(n=[^,]*,r=([^,]+).*)$/s.exec(first) ?? [];
    if (bare === undefined) throw malformed('the SCRAM login has no nonce');
    this.bare = bare;
    this.challenge = `r=${nonce}${randomBytes(18).toString('base64')},s=${SALT},i=${ITERATIONS}`;
  }

  /** The password that the client's last message was made with, and the message that proves that we know it too. */
  verify(final: string, candidates: readonly string[]): { password: string; outcome: string } | undefined {
    const [reply, given] = final.split(',p=');
    for (const password of candidates) {
      const salted = saltedPasswords.get(password) ?? saltedPassword(password, SALT, ITERATIONS);
      saltedPasswords.set(password, salted);
      const { proof, signature } = proofsOf(salted, `${this.bare},${this.challenge},${reply}`);
      if (proof === given) return { password, outcome: `v=${signature}` };
    }
    return undefined;
  }
}

function saltedPassword(password: string, salt: string, iterations: number): Buffer {
  return pbkdf2Sync(password.normalize('NFKC'), Buffer.from(salt, 'base64'), iterations, 32, 'sha256');
}

/** The ClientProof and the ServerSignature of an exchange, in base64. */
function proofsOf(salted: Buffer, exchange: string): { proof: string; signature: string } {
  const key = hmac(salted, 'Client Key');
  const mask = hmac(createHash('sha256').update(key).digest(), exchange);
  return {
    proof: Buffer.from(key.map((byte, index) => byte ^ mask.readUInt8(index))).toString('base64'),
    signature: hmac(hmac(salted, 'Server Key'), exchange).toString('base64'),
  };
}

function hmac(key: Buffer, text: string): Buffer {
  return createHmac('sha256', key).update(text).digest();
}
