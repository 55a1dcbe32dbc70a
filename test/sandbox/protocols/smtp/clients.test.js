import { randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import nodemailer from 'nodemailer';
import { SMTPServer } from 'smtp-server';
import { afterAll, expect, test } from 'vitest';
import { authority } from '../../../support/certificates.js';
import { listen } from '../../../support/server.js';
import { recordWire, replayWire } from '../../../support/wire.js';
import { local, program } from '../http/support.js';

const dir = mkdtempSync(join(tmpdir(), 'reprise-smtp-'));
afterAll(() => rmSync(dir, { recursive: true }));
const ca = authority(dir);
const { key, cert } = ca.issue('server');
const [USER, PASSWORD] = ['postmaster7', 'Ma1l-s3cret-Qx'];
const CLEAN = { misses: [], unmade: [], problems: [] };

async function mailServer(options) {
  const received = [];
  const { server } = new SMTPServer({
    key,
    cert,
    disableReverseLookup: true,
    authOptional: true,
    allowInsecureAuth: true,
    size: 2 ** 20,
    authMethods: ['PLAIN', 'LOGIN', 'CRAM-MD5', 'XOAUTH2'],
    onAuth: (login, _session, done) =>
      (login.password ?? login.accessToken) === PASSWORD || login.validatePassword?.(PASSWORD)
        ? done(null, { user: USER })
        : done(new Error(`Wrong password for ${USER}`)),
    onRcptTo: ({ address }, _session, done) => done(address.startsWith('nobody') ? new Error('No such user') : null),
    onData: (stream, _session, done) =>
      stream.toArray().then((chunks) => done(null, `Queued ${received.push(chunks)}`)),
    ...options,
  }).on('error', () => {});
  return { ...local(await listen(server)), received };
}

/** Long enough to be folded, and with a new token each time. */
const welcome = (path = 'confirm') => {
  const link = `https://shop.test/${path}?token=${randomUUID()}`;
  return {
    from: 'shop@example.test',
    date: new Date('2020-02-02'),
    to: 'ada@example.test',
    subject: 'Grüße aus dem Laden, mit einem Betreff, der länger als eine Zeile ist',
    text: `Grüße! Please open this link before tomorrow: ${link}\n.\nBye`,
    html: `<a href="${link}">Bestätigen</a>`,
    attachments: [{ filename: 'invoice.txt', content: 'Total: 12' }],
  };
};

const sending =
  (transport, mail = welcome) =>
  ({ port, env }) =>
    nodemailer
      .createTransport({
        ...local(port),
        name: `machine-${randomUUID()}`,
        auth: { user: USER, pass: PASSWORD },
        tls: { ca: readFileSync(env.REPRISE_CA_FILE) },
        ...transport,
      })
      .sendMail(mail())
      .then(
        ({ response, rejected }) => ({ response, rejected }),
        ({ responseCode, message }) => responseCode ?? message,
      );

/** Records, learns the noise, and expects a clean replay. */
async function recorded(server, client) {
  const recording = await recordWire(server, client, { ca: ca.cert });
  expect(recording.problems).toEqual([]);
  expect(await replayWire(server, recording.calls, client, { learn: true })).toMatchObject(CLEAN);
  expect(await replayWire(server, recording.calls, client)).toMatchObject({ ...CLEAN, result: recording.result });
  return recording;
}

test.each([
  ['STARTTLS', {}, { requireTLS: true }],
  ['TLS from the start', { secure: true }, { secure: true }],
  ['no TLS', { hideSTARTTLS: true }, {}],
  ['LOGIN', {}, { authMethod: 'LOGIN' }],
  ['CRAM-MD5', {}, { authMethod: 'CRAM-MD5' }],
  ['XOAUTH2', {}, { auth: { type: 'OAuth2', user: USER, accessToken: PASSWORD } }],
])('mail with %s replays, and neither the login nor the machine is recorded', async (_name, options, transport) => {
  const server = await mailServer(options);
  const { result, calls } = await recorded(server, sending(transport));
  expect(result.response).toBe('250 Queued 1');
  expect(server.received).toHaveLength(1);
  expect(calls.find(({ request }) => request.command === 'AUTH')).toMatchObject({ effect: 'session' });
  const text = JSON.stringify(calls);
  const decoded = text.replace(/[\w+/]{12,}/g, (word) => Buffer.from(word, 'base64').toString());
  expect(text + decoded).not.toMatch(new RegExp(`${USER}|${PASSWORD}|machine-`));
});

test.each(['quoted-printable', 'base64'])(
  'a message in %s is readable, and each change to it misses',
  async (textEncoding) => {
    const server = await mailServer();
    const mail = (changes, path) => () => ({ ...welcome(path), textEncoding, ...changes });
    const { calls, secrets } = await recorded(server, sending({}, mail()));
    expect(secrets).toContain(PASSWORD);
    const { headers, parts } = calls.at(-1).request.message;
    expect(headers.subject).toBe(welcome().subject);
    expect(parts[0].parts[0].body).toMatch(/^Grüße! .* https:\/\/shop.test\/confirm\?token=[\w-]{36}\n\.\nBye$/);
    const changed = {
      link: sending({}, mail({}, 'reset')),
      subject: sending({}, mail({ subject: 'Hello' })),
      'hidden recipient': sending({}, mail({ bcc: 'eve@example.test' })),
      attachment: sending({}, mail({ attachments: [{ filename: 'invoice.txt', content: 'Total: 13' }] })),
      'no TLS': sending({ ignoreTLS: true }, mail()),
      'no login': sending({ auth: undefined }, mail()),
    };
    for (const [name, client] of Object.entries(changed))
      expect((await replayWire(server, calls, client)).misses, name).not.toEqual([]);
    expect((await replayWire(server, calls, () => {})).unmade.at(-1)).toMatch(/^DATA to ada@example.test/);
  },
);

test('a refused recipient and a refused login are refused again', async () => {
  const server = await mailServer();
  const toTwo = () => ({ ...welcome(), cc: 'nobody@example.test' });
  expect((await recorded(server, sending({}, toTwo))).result.rejected).toEqual(['nobody@example.test']);
  const { result, calls } = await recorded(server, sending({ auth: { user: USER, pass: 'wrong' } }));
  expect(result).toBe(535);
  expect(JSON.stringify(calls)).not.toContain(USER);
});

test("Python's smtplib, which writes commands in lower case, sends two messages on one connection", async () => {
  const script = `
import smtplib, ssl, uuid, email.message
with smtplib.SMTP('127.0.0.1', PORT, local_hostname='app') as smtp:
    smtp.starttls(context=ssl.create_default_context())
    smtp.login('${USER}', '${PASSWORD}')
    for name in ['ada', 'bob']:
        mail = email.message.EmailMessage()
        mail['From'], mail['To'] = 'shop@example.test', name + '@example.test'
        mail.set_content('Your code is %s' % uuid.uuid4())
        mail.add_attachment(bytes(range(256)), maintype='application', subtype='octet-stream')
        print(smtp.send_message(mail), smtp.noop()[0])`;
  const { result } = await recorded(await mailServer(), program('python3', '-c', script));
  expect(result).toBe('{} 250\n{} 250\n');
});
