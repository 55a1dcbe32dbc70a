import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isSecretField, Secrets } from '../../src/system/secrets.ts';

function knowing(...values) {
  const secrets = new Secrets();
  for (const value of values) secrets.add(value);
  return secrets;
}

const json = (text) => JSON.stringify(text).slice(1, -1);
const ENCODERS = {
  plain: (text) => text,
  component: encodeURIComponent,
  'URI with its slashes': (text) => encodeURIComponent(text).replaceAll('%2F', '/'),
  form: (text) => new URLSearchParams({ '': text }).toString().slice(1),
  'URI twice': (text) => encodeURIComponent(encodeURIComponent(text)),
  JSON: json,
  'JSON twice': (text) => json(json(text)),
  'JSON as .NET writes it': (text) =>
    text.replace(/\W/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0').toUpperCase()}`),
  'URI in JSON as PHP writes it': (text) => json(encodeURI(text)).replaceAll('/', '\\/'),
  markup: (text) => text.replace(/[<>&"']/g, (char) => `&#${char.charCodeAt(0)};`),
  'markup in hex': (text) => text.replace(/\W/gu, (char) => `&#x${char.codePointAt(0).toString(16)};`),
  base64: (text) => Buffer.from(text).toString('base64'),
  'base64 in a URI': (text) => encodeURIComponent(Buffer.from(text).toString('base64')),
};

test.each(Object.keys(ENCODERS))('a secret is masked as %s, and the text around it is kept', (name) => {
  const unit = fc.constantFrom(...'ab4Z+/=&"\'\\% <é😀\n');
  const property = fc.property(fc.string({ unit, minLength: 4 }), (middle) => {
    const secret = `s${middle}t`;
    expect(knowing(secret).mask(`%20\\n(${ENCODERS[name](secret)})&amp;`)).toBe('%20\\n(***)&amp;');
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test.each(['', 'a', 'ab'])('a secret is masked inside longer base64, after "%s"', (prefix) => {
  expect(knowing('correct-horse').mask(btoa(`${prefix}correct-horse!`))).toMatch(/^.{0,3}\*\*\*.{0,5}$/);
});

test('overlapping secrets, and one with a line end, leave nothing', () => {
  expect(knowing('abcdef', 'defghi', 'xy', 'from-file\n').mask('abcdefghi xy from-file.')).toBe('*** *** ***.');
});

test('no cut leaves a part of a secret', () => {
  const secrets = knowing('QQ+ZZ+QQ');
  for (let limit = 0; limit < 60; limit++)
    expect(secrets.mask('..QQ%2BZZ%2BQQ'.repeat(100), limit)).not.toMatch(/[QZ]/);
  expect(secrets.mask('abcdef', 2)).toBe('ab… (4 more characters)');
});

test.each([
  ['Authorization', 'Bearer token-1', 'token-1', '***'],
  ['X-Forwarded-Authorization', `Basic ${btoa('me:pass-word')}`, 'pass-word', '***'],
  ['X-Token', 'Bearer token-1', 'token-1', '***'],
  ['X-Auth-Key', 'key-123', 'key-123', '***'],
  ['X-Passphrase', 'open sesame', 'open sesame', '***'],
  ['Cookie', 'theme=dark; sid=abc%20def', 'dark, abc def', 'dark, ***'],
  ['Set-Cookie', 'sid="quoted-1"; Path=/orders', 'quoted-1 /orders', '*** /orders'],
  ['Set-Cookie', 'sid=deleted; Max-Age=0', 'deleted', 'deleted'],
  ['Idempotency-Key', 'visible', 'visible', 'visible'],
])('after %s: %s, "%s" is shown as "%s"', (name, value, text, shown) => {
  const secrets = new Secrets();
  secrets.learn(name, value);
  expect(secrets.mask(text)).toBe(shown);
});

test.each([
  ['headers: {Authorization: "Bearer abc", Accept: x}', 'headers: {Authorization: ***, Accept: x}'],
  ['extract: {token: $.token}', 'extract: {token: $.token}'],
  ['  X-Api-Key: abc', '  X-Api-Key: ***'],
  ['body: {user: ada, pwd: abc}', 'body: {user: ada, pwd: ***}'],
  ['  Authorization: "Bearer {{token}}"', '  Authorization: "Bearer {{token}}"'],
])('the source line %s is shown as %s', (line, shown) => {
  expect(new Secrets().maskSource(line)).toBe(shown);
});

test("the short names of a password are secret, and a shell's working directory is not", () => {
  const secret = ['passwd', 'PASSWD', 'pwd', 'userPwd', 'DB_PWD', 'passphrase', 'key-passphrase'];
  const plain = ['PWD', 'OLDPWD', 'cwd', 'pass', 'passed', 'passwd_changed_at', 'pwd_policy'];
  expect([...secret, ...plain].filter(isSecretField)).toEqual(secret);
});

test('a secret is masked in hex, unless it is short', () => {
  expect(knowing('hunter', 'ab').mask('68756e746572 68756E746572 6162')).toBe('*** *** 6162');
});
