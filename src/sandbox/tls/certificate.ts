import { createHash, type KeyObject, randomBytes, sign, X509Certificate } from 'node:crypto';
import { isIPv4, isIPv6 } from 'node:net';

// The two certificates that the sandbox needs, in DER (RFC 5280). A library for this would add 0.2 s to every replay.

function element(tag: number, ...content: Buffer[]): Buffer {
  const body = Buffer.concat(content);
  const { length } = body;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const hex = (digits: string) => Buffer.from(digits, 'hex');
const sequence = (...items: Buffer[]) => element(0x30, ...items);
const octets = (content: Buffer) => element(0x04, content);
const objectId = (digits: string) => element(0x06, hex(digits));
const TRUE = hex('0101ff');
const VERSION_3 = hex('a003020102');

const ECDSA_WITH_SHA256 = sequence(objectId('2a8648ce3d040302'));
const COMMON_NAME = objectId('550403');
const SERVER_AUTH = objectId('2b06010505070301');
const EXTENSIONS = {
  subjectKey: '0e',
  keyUsage: '0f',
  altNames: '11',
  constraints: '13',
  authorityKey: '23',
  extendedUsage: '25',
};
const SIGNS_CERTIFICATES = hex('03020106');
const SIGNS_DATA = hex('03020780');

const YEAR_MS = 365 * 24 * 3600 * 1000;
/** The app's clock may be set back to when a recording was made. */
const NOT_BEFORE = new Date('2000-01-01');

export interface Party {
  name: string;
  publicKey: KeyObject;
  privateKey: KeyObject;
}

function extension(kind: keyof typeof EXTENSIONS, value: Buffer): Buffer {
  const critical = kind === 'constraints' || kind === 'keyUsage' ? [TRUE] : [];
  return sequence(objectId(`551d${EXTENSIONS[kind]}`), ...critical, octets(value));
}

function altName(host: string): Buffer {
  if (isIPv4(host)) return element(0x87, Buffer.from(host.split('.').map(Number)));
  if (!isIPv6(host)) return element(0x82, Buffer.from(host));
  const [head = [], tail = []] = new URL(`http://[${host}]`).host
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':'));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill(''), ...tail];
  return element(0x87, hex(groups.map((group) => group.padStart(4, '0')).join('')));
}

/** In PEM. Without `hosts`, the certificate is an authority's. */
export function certificate(subject: Party, issuer: Party, hosts?: readonly string[]): string {
  const name = (party: Party) => sequence(element(0x31, sequence(COMMON_NAME, element(0x0c, Buffer.from(party.name)))));
  const time = (date: Date) => element(0x17, Buffer.from(`${date.toISOString().replace(/\D/g, '').slice(2, 14)}Z`));
  const keyOf = (party: Party) => party.publicKey.export({ type: 'spki', format: 'der' });
  const keyId = (party: Party) => createHash('sha1').update(keyOf(party)).digest();
  const purpose = hosts
    ? [
        extension('keyUsage', SIGNS_DATA),
        extension('extendedUsage', sequence(SERVER_AUTH)),
        extension('altNames', sequence(...hosts.map(altName))),
      ]
    : [extension('keyUsage', SIGNS_CERTIFICATES), extension('constraints', sequence(TRUE))];
  const keyIds = [
    extension('subjectKey', octets(keyId(subject))),
    extension('authorityKey', sequence(element(0x80, keyId(issuer)))),
  ];

  const body = sequence(
    VERSION_3,
    element(0x02, hex('01'), randomBytes(15)),
    ECDSA_WITH_SHA256,
    name(issuer),
    sequence(time(NOT_BEFORE), time(new Date(Date.now() + YEAR_MS))),
    name(subject),
    keyOf(subject),
    element(0xa3, sequence(...purpose, ...keyIds)),
  );
  const signature = element(0x03, hex('00'), sign('sha256', body, issuer.privateKey));
  return new X509Certificate(sequence(body, ECDSA_WITH_SHA256, signature)).toString();
}
