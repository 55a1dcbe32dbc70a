import { basename } from 'node:path';
import { NestingError } from '../../json/text.ts';
import type { Json, JsonObject } from '../../json/value.ts';
import { type Header, headerValue } from '../../runner/http/message.ts';
import { percentEncode } from '../../runner/render.ts';
import type { Source } from '../../suite/source.ts';
import type { Secrets } from '../../system/secrets.ts';
import { type Drafts, draftOf, type ImportedDrafts } from '../draft.ts';
import type { Attachments } from './attachments.ts';
import { type AwsLogin, basicLogin } from './auth.ts';
import { SecretVariables } from './credentials.ts';
import { optionsIn } from './curl-options.ts';
import { mainOrigin, methodOf, NO_METHOD, type SeenRequest, stepOf } from './request.ts';
import { shellCommands } from './shell.ts';

/** They change only what curl prints, or ask for what the runner does anyway. */
const HARMLESS = new Set(
  `silent show-error verbose include fail fail-with-body output write-out dump-header
   globoff compressed user-agent referer path-as-is http1.1`.split(/\s+/),
);
/** Of each of these, the last one counts. */
const SETTINGS = new Set(['request', 'get', 'head', 'location', 'max-time', 'user', 'basic', 'aws-sigv4']);
const MAY_READ_FILE = new Set(['data', 'data-binary', 'data-ascii', 'json']);

type Note = (reason: string) => undefined;

/** What the options of one command add up to. */
interface Gathered {
  urls: string[];
  headers: Header[];
  data: string[];
  files: [option: string, path: string][];
  parts: Map<string, Json>;
}

export function importCurl(source: Source, name: string, known: Secrets, attachments: Attachments): ImportedDrafts {
  const leftOut: Drafts['leftOut'] = [];
  const calls = shellCommands(source).flatMap(({ words, line, expands }) => {
    const [program = '', ...args] = words[0] === '$' ? words.slice(1) : words;
    const note: Note = (reason) => void leftOut.push({ request: `line ${line}`, reason });
    if (!/^(?:.*\/)?curl(?:\.exe)?$/.test(program)) return note('it is no curl command') ?? [];
    if (expands) note('a shell variable or substitution is kept as text');
    const call = readCurl(args, note, attachments);
    return call ? { ...call, note } : [];
  });
  const baseUrl = mainOrigin(calls.map(({ request }) => request.url.origin));
  const secrets = new SecretVariables(known);
  const steps = calls.flatMap(({ request, login, more, note }) => {
    try {
      return {
        ...stepOf(request, baseUrl, secrets),
        ...(login !== undefined && { auth: basicLogin(login, secrets) }),
        ...more,
        assert: [{ type: 'status_code_class', expected: '2xx' }],
      };
    } catch (error) {
      if (!(error instanceof NestingError)) throw error;
      return note(error.message) ?? [];
    }
  });
  return { suites: steps.length > 0 ? [draftOf(name, {}, steps)] : [], leftOut, secrets: secrets.names, baseUrl };
}

interface Call {
  request: SeenRequest;
  /** `USER:PASSWORD`, for basic authentication. */
  login: string | undefined;
  more: JsonObject;
}

function readCurl(args: string[], note: Note, attachments: Attachments): Call | undefined {
  const options = optionsIn(args);
  const gathered: Gathered = { urls: [], headers: [], data: [], files: [], parts: new Map() };
  for (const [option, value] of options) gather(option, value, gathered, note);
  const { urls, headers, data, files, parts } = gathered;
  const given = new Map(options);

  const url = urlAmong(urls);
  if (url === undefined) return note('it has no http(s) URL');
  if (urls.length > 1) note('only one of its URLs is carried over');
  const method = methodOf(given.get('request') || impliedMethod([...given.keys()]));
  if (method === undefined) return note(NO_METHOD);
  if (given.has('get')) url.search = [url.search.slice(1), ...data.splice(0)].filter(Boolean).join('&');
  const isOnlyContent = files.length === 1 && data.length === 0 && parts.size === 0 && !given.has('get');
  const [fileOption, file] = (isOnlyContent && files[0]?.[1] !== '-' && files[0]) || [];
  if (file === undefined)
    for (const [option] of files) note(`--${option} reads a file, whose content is not carried over`);
  else if (fileOption === 'upload-file' && url.pathname.endsWith('/')) url.pathname += percentEncode(basename(file));
  const hasData = data.length > 0 || (file !== undefined && fileOption !== 'upload-file');
  if (hasData && !headerValue(headers, 'content-type'))
    headers.push(['Content-Type', given.has('json') ? 'application/json' : 'application/x-www-form-urlencoded']);
  const multipart = parts.size > 0 ? Object.fromEntries(parts) : undefined;
  const timeout = Number(given.get('max-time'));
  const asSent = /^data(?:-ascii)?$/.test(fileOption ?? '') ? withoutLineBreaks : undefined;
  const more = {
    ...(file !== undefined && { body_file: attachments.body(file, note, asSent) }),
    ...(timeout > 0 && Number.isFinite(timeout) && { timeout }),
    ...(!given.has('location') && { follow_redirects: false }),
  };
  const aws = given.has('aws-sigv4') ? awsLoginOf(given, url, headers, note) : undefined;
  // A header that is written out wins over -u, as it does in curl.
  const login =
    given.has('aws-sigv4') || url.username || headerValue(headers, 'authorization') ? undefined : given.get('user');
  return { request: { method, url, headers, body: data.join('&'), multipart, aws }, login, more };
}

const withoutLineBreaks = (content: Buffer) => Buffer.from(content.filter((byte) => byte !== 0x0a && byte !== 0x0d));

/** `--aws-sigv4 aws:amz:REGION:SERVICE`. What it leaves out, curl takes from a host such as `SERVICE.REGION.example.com`. */
function awsLoginOf(
  given: Map<string, string>,
  { hostname }: URL,
  headers: Header[],
  note: Note,
): AwsLogin | undefined {
  const [fromHost, regionFromHost] = hostname.split('.').length > 2 ? hostname.split('.') : [];
  const [provider, , region = regionFromHost, service = fromHost] = (given.get('aws-sigv4') ?? '').split(':');
  if (provider?.toLowerCase() !== 'aws' || !region || !service)
    return note('--aws-sigv4 is carried over only as aws:amz:REGION:SERVICE');
  const [, keyId = '', secretKey = ''] = /^([^:]*):?(.*)$/s.exec(given.get('user') ?? '') ?? [];
  return { keyId, secretKey, sessionToken: headerValue(headers, 'x-amz-security-token'), region, service };
}

function gather(option: string, value: string, { urls, headers, data, files, parts }: Gathered, note: Note): void {
  const [, field = '', content = value] = /^([^=]*)=(.*)$/s.exec(value) ?? [];
  const [, header, text = ''] = /^([^:]+):\s*(\S.*)$/s.exec(value) ?? [];
  if (option === 'upload-file') files.push([option, value]);
  else if (MAY_READ_FILE.has(option) && value.startsWith('@')) files.push([option, value.slice(1)]);
  else if (option === 'header' && value.startsWith('@'))
    note(`--${option} reads a file, whose content is not carried over`);
  else if (option === 'url') urls.push(value);
  else if (option === 'header' && header) headers.push([header.trim(), text.trim()]);
  else if (option === 'data-urlencode') data.push(`${field && `${field}=`}${percentEncode(content)}`);
  else if (isData(option)) data.push(value);
  else if (option === 'oauth2-bearer') headers.push(['Authorization', `Bearer ${value}`]);
  else if (option === 'cookie' && field) headers.push(['Cookie', value]);
  else if (isPart(option)) {
    const part = option === 'form' ? filePart(content) : content;
    const earlier = parts.get(field);
    parts.set(field, earlier === undefined ? part : [earlier, part].flat());
  } else if (!HARMLESS.has(option) && !SETTINGS.has(option) && !(option === 'cookie' && value === ''))
    note(`the option ${option.length > 1 ? '--' : '-'}${option.split('=')[0]} is not carried over`);
}

const isData = (option: string) => /^(?:data(?:-\w+)?|json)$/.test(option);
const isPart = (option: string) => option === 'form' || option === 'form-string';

function filePart(content: string): Json {
  const [, file, type] = /^@"?([^;"]+)"?(?:.*;type=([^;]+))?/.exec(content) ?? [];
  return file ? { file, ...(type && { content_type: type }) } : content;
}

/** By the options alone: a request is no GET for a body that could not be carried over. */
function impliedMethod(options: string[]): string {
  if (options.includes('head')) return 'HEAD';
  if (options.includes('upload-file')) return 'PUT';
  const hasBody = options.some((option) => isPart(option) || (isData(option) && !options.includes('get')));
  return hasBody ? 'POST' : 'GET';
}

/** One with a scheme comes first: a bare word may be the value of an option that is not known here. */
function urlAmong(words: string[]): URL | undefined {
  const address = words.find((word) => /^\w+:\/\//.test(word)) ?? `http://${words[0] ?? ''}`;
  return /^https?:/i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
}
