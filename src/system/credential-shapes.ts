// What a credential or a password hash looks like, whatever it is called.

/** Below this length, a text turns up by chance in too many places to be replaced in all of them. */
export const MIN_CREDENTIAL_LENGTH = 8;

/** Keys whose issuer marks them: AWS, Stripe, GitHub, GitLab, Slack, Google, SendGrid, npm, OpenAI and Anthropic. */
const MARKED_KEYS = [
  String.raw`(?:AKIA|ASIA)[A-Z\d]{16}(?![A-Za-z\d])`,
  String.raw`(?:[sr]k_(?:live|test)|whsec|gh[pousr]|github_pat|npm)_(?=\w*[A-Z\d])[A-Za-z\d]\w{19,}`,
  String.raw`(?:glpat|xox[abprs]|sk-(?:proj|ant))-[\w-]{20,}`,
  String.raw`AIza[\w-]{35}`,
  String.raw`SG\.[\w-]{16,}\.[\w-]{16,}`,
];
const MARKED_KEY = new RegExp(String.raw`(?<![A-Za-z\d+])(?:${MARKED_KEYS.join('|')})`, 'g');
const SIGNED_JWT = /(?<![\w-])eyJ[\w-]+\.eyJ[\w-]+\.[\w-]+/g;
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY-----(?:\s|\\[rn])*([A-Za-z\d+/]{16,})/g;
const URL_PASSWORD = /:\/\/[^\s/@:"']*:([^\s/@"']+)@/g;
const CHAT_WEBHOOK =
  /(?:hooks\.slack\.com\/services\/\w+\/\w+|discord(?:app)?\.com\/api\/webhooks\/\d+)\/([\w-]{16,})/g;
/** The formats of crypt(3) and PHC, Django, Werkzeug and LDAP. */
const PASSWORD_HASH =
  /(?:\$(?:2[abxy]?|argon2(?:id|i|d)|scrypt|pbkdf2[\w-]*|apr1|[1567yPH])\$|\b(?:pbkdf2|scrypt)[_:$]|\{S?SHA\d*\})[\w$./+=,:-]{20,}/;

/** The keys in a text that their issuer's mark gives away: "id AKIAIOSFODNN7EXAMPLE" gives the second word. */
export function markedKeysIn(text: string): string[] {
  return text.match(MARKED_KEY) ?? [];
}

export function signedTokensIn(text: string): string[] {
  return text.match(SIGNED_JWT) ?? [];
}

/** Everything in a text that has the shape of a credential. Of a URL or a private key, it gives a secret part. */
export function shapedCredentialsIn(text: string): string[] {
  const parts = [PRIVATE_KEY, URL_PASSWORD, CHAT_WEBHOOK].flatMap((shape) =>
    [...text.matchAll(shape)].map(([, part = '']) => part),
  );
  return [...markedKeysIn(text), ...signedTokensIn(text), ...parts];
}

export function passwordHashIn(text: string): string | undefined {
  return PASSWORD_HASH.exec(text)?.[0];
}

/** A password is taken for a hash also when it is only a digest in hex or base64, with or without a salt. */
export function isPasswordHash(name: string, value: string): boolean {
  const isDigest = /^(?:[\w$.:+/=-]*[$.:])?(?:[\da-f]{32,}|[A-Za-z\d+/]{27,}={0,2})(?:[$.:][\w+/=-]+)?$/;
  return PASSWORD_HASH.test(value) || (isPasswordName(name) && value.length <= 512 && isDigest.test(value));
}

export function isPasswordName(name: string): boolean {
  return /pass(?:word|wd|phrase)|pwd/i.test(name);
}

/** False for a short value, and for a word such as "postgres", which is in every answer. */
export function isDistinctive(value: string): boolean {
  return value.length >= MIN_CREDENTIAL_LENGTH && !/^[a-z_]{1,15}$/i.test(value);
}

/** Whether a text holds a UUID, or a long run of letters and digits that no person would have chosen as a name. */
export function looksGenerated(text: string): boolean {
  const isMixed = (run: string) =>
    (/\d/.test(run) && /[a-z]/i.test(run)) || /(?:[a-z][A-Z].*){4}/.test(run.slice(0, 64));
  return /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/i.test(text) || (text.match(/[a-z\d]{16,}/gi) ?? []).some(isMixed);
}
