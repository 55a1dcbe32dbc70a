const SHORT: Record<string, string> = {
  A: 'user-agent',
  b: 'cookie',
  c: 'cookie-jar',
  C: 'continue-at',
  d: 'data',
  D: 'dump-header',
  e: 'referer',
  E: 'cert',
  f: 'fail',
  F: 'form',
  g: 'globoff',
  G: 'get',
  H: 'header',
  i: 'include',
  I: 'head',
  k: 'insecure',
  K: 'config',
  L: 'location',
  m: 'max-time',
  o: 'output',
  r: 'range',
  s: 'silent',
  S: 'show-error',
  T: 'upload-file',
  u: 'user',
  U: 'proxy-user',
  v: 'verbose',
  w: 'write-out',
  x: 'proxy',
  X: 'request',
  y: 'speed-time',
  Y: 'speed-limit',
  z: 'time-cond',
};

const TAKES_VALUE = new Set(
  `request header data data-ascii data-binary data-raw data-urlencode json form form-string upload-file url url-query
   user oauth2-bearer aws-sigv4 netrc-file cookie cookie-jar user-agent referer range continue-at time-cond
   max-time max-redirs max-filesize connect-timeout limit-rate speed-limit speed-time retry retry-delay retry-max-time
   proxy proxy-user proxy-header noproxy resolve connect-to interface unix-socket
   cert cert-type key key-type pass cacert capath ciphers config output write-out dump-header trace trace-ascii`.split(
    /\s+/,
  ),
);

/** Each option by its long name, with its value. A word that belongs to no option is a `url`. */
export function optionsIn(args: readonly string[]): [option: string, value: string][] {
  const words = [...args];
  const options: [string, string][] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (!/^-./.test(word)) {
      options.push(['url', word]);
      continue;
    }
    const isLong = word.startsWith('--');
    const option = isLong ? word.slice(2) : (SHORT[word.charAt(1)] ?? word.charAt(1));
    // After a short option comes its value, as in -XPUT, or more of them, as in -sS.
    const rest = isLong ? '' : word.slice(2);
    if (TAKES_VALUE.has(option)) options.push([option, rest || (words.shift() ?? '')]);
    else {
      options.push([option, '']);
      if (rest) words.unshift(`-${rest}`);
    }
  }
  return options;
}
