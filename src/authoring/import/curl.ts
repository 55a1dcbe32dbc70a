import { NestingError } from '../../json/text.ts';
import type { Json, JsonObject } from '../../json/value.ts';
import { type Header, headerValue } from '../../runner/http/message.ts';
import { percentEncode } from '../../runner/render.ts';
import type { Source } from '../../suite/source.ts';
import type { Secrets } from '../../system/secrets.ts';
import { type Drafts, draftOf } from '../draft.ts';
import { SecretVariables } from './credentials.ts';
import { mainOrigin, type SeenRequest, stepOf } from './request.ts';
import { shellCommands } from './shell.ts';

const SHORT: Record<string, string> = {
  ...{
    X: 'request',
    H: 'header',
    d: 'data',
    F: 'form',
    u: 'user',
    b: 'cookie',
    G: 'get',
    I: 'head',
    L: 'location',
    m: 'max-time',
  },
  ...{
    A: 'user-agent',
    e: 'referer',
    o: 'output',
    w: 'write-out',
    x: 'proxy',
    c: 'cookie-jar',
    T: 'upload-file',
    E: 'cert',
    D: 'dump-header',
  },
  ...{
    K: 'config',
    r: 'range',
    s: 'silent',
    S: 'show-error',
    v: 'verbose',
    i: 'include',
    f: 'fail',
    g: 'globoff',
    k: 'insecure',
  },
};
const TAKES_VALUE =
  /^(?:request|header|data(?:-\w+)?|json|form(?:-string)?|user(?:-agent)?|cookie(?:-jar)?|url(?:-query)?|max-(?:time|redirs)|referer|output|write-out|proxy(?:-user)?|upload-file|cert|key|cacert|dump-header|config|range|connect-timeout|retry|resolve|oauth2-bearer|aws-sigv4|unix-socket)$/;
/** They change only what curl prints, or ask for what the runner does anyway. */
const HARMLESS =
  /^(?:silent|show-error|verbose|include|fail(?:-with-body)?|globoff|compressed|output|write-out|dump-header|user-agent|referer|path-as-is|http1\.1)$/;

export function importCurl(source: Source, name: string, known: Secrets): Drafts & { baseUrl: string } {
  const leftOut: Drafts['leftOut'] = [];
  const calls = shellCommands(source).flatMap(({ words, line, expands }) => {
    const [program = '', ...args] = words[0] === '$' ? words.slice(1) : words;
    const note = (reason: string) => void leftOut.push({ request: `line ${line}`, reason });
    if (!/^(?:.*\/)?curl(?:\.exe)?$/.test(program)) return note('it is no curl command') ?? [];
    if (expands) note('a shell variable or substitution is kept as text');
    const call = readCurl(args, note);
    return call ? { ...call, note } : [];
  });
  const baseUrl = mainOrigin(calls.map(({ request }) => request.url.origin));
  const secrets = new SecretVariables(known);
  const steps = calls.flatMap(({ request, more, note }) => {
    try {
      return {
        ...stepOf(request, baseUrl, secrets),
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

function optionsIn(args: string[]): [option: string, value: string][] {
  const options: [string, string][] = [];
  for (let word = args.shift(); word !== undefined; word = args.shift()) {
    if (!/^-./.test(word)) options.push(['url', word]);
    else if (word.startsWith('--'))
      options.push([word.slice(2), TAKES_VALUE.test(word.slice(2)) ? (args.shift() ?? '') : '']);
    else {
      const [option, rest] = [SHORT[word.charAt(1)] ?? word.charAt(1), word.slice(2)];
      options.push([option, TAKES_VALUE.test(option) ? rest || (args.shift() ?? '') : '']);
      if (rest && !TAKES_VALUE.test(option)) args.unshift(`-${rest}`);
    }
  }
  return options;
}

function readCurl(
  args: string[],
  note: (reason: string) => undefined,
): { request: SeenRequest; more: JsonObject } | undefined {
  const [headers, data, urls]: [Header[], string[], string[]] = [[], [], []];
  const given = new Map<string, string>();
  const parts = new Map<string, Json>();
  for (const [option, value] of optionsIn(args)) {
    given.set(option, value);
    const [, field = '', content = value] = /^([^=]*)=(.*)$/s.exec(value) ?? [];
    if (/^(?:data|data-binary|data-ascii|json|header)$/.test(option) && value.startsWith('@'))
      note(`--${option} reads a file, whose content is not carried over`);
    else if (option === 'url') urls.push(value);
    else if (option === 'header' && /^[^:]+:\s*\S/.test(value))
      headers.push([value.slice(0, value.indexOf(':')).trim(), value.slice(value.indexOf(':') + 1).trim()]);
    else if (option === 'data-urlencode') data.push(`${field && `${field}=`}${percentEncode(content)}`);
    else if (/^data|^json$/.test(option)) data.push(value);
    else if (option === 'user') headers.push(['Authorization', `Basic ${Buffer.from(value).toString('base64')}`]);
    else if (option === 'oauth2-bearer') headers.push(['Authorization', `Bearer ${value}`]);
    else if (option === 'cookie' && field) headers.push(['Cookie', value]);
    else if (option.startsWith('form')) {
      const [, file, type] = (option === 'form' && /^@"?([^;"]+)"?(?:.*;type=([^;]+))?/.exec(content)) || [];
      const part = file ? { file, ...(type && { content_type: type }) } : content;
      const earlier = parts.get(field);
      parts.set(field, earlier === undefined ? part : [earlier, part].flat());
    } else if (
      !HARMLESS.test(option) &&
      !/^(?:request|get|head|location|max-time)$/.test(option) &&
      !(option === 'cookie' && value === '')
    ) {
      note(`the option ${option.length > 1 ? '--' : '-'}${option.split('=')[0]} is not carried over`);
    }
  }
  const address = /^\w+:\/\//.test(urls[0] ?? '') ? urls[0] : `http://${urls[0] ?? ''}`;
  if (!address || !URL.canParse(address) || !/^https?:/i.test(address)) return note('it has no http(s) URL');
  if (urls.length > 1) note('only its first URL is carried over');
  const url = new URL(address);
  if (given.has('get')) url.search = [url.search.slice(1), ...data.splice(0)].filter(Boolean).join('&');
  if (data.length > 0 && !headerValue(headers, 'content-type'))
    headers.push(['Content-Type', given.has('json') ? 'application/json' : 'application/x-www-form-urlencoded']);
  const multipart = parts.size > 0 ? Object.fromEntries(parts) : undefined;
  const method =
    given.get('request')?.toUpperCase() ?? (given.has('head') ? 'HEAD' : data.length > 0 || multipart ? 'POST' : 'GET');
  const timeout = Number(given.get('max-time'));
  const more = {
    ...(timeout > 0 && Number.isFinite(timeout) && { timeout }),
    ...(!given.has('location') && { follow_redirects: false }),
  };
  return { request: { method, url, headers, body: data.join('&'), multipart }, more };
}
