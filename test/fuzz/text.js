import assert from 'node:assert/strict';
import { importCurl } from '../../src/authoring/import/curl.ts';
import { shellCommands } from '../../src/authoring/import/shell.ts';
import { canonicalJson, equal } from '../../src/json/compare.ts';
import { childPath, PathError } from '../../src/json/path/parse.ts';
import { compileQuery } from '../../src/json/path/query.ts';
import { NestingError, parseJson, stringifyJson } from '../../src/json/text.ts';
import { withDoubles } from '../../src/json/value.ts';
import * as render from '../../src/runner/render.ts';
import { SourceError } from '../../src/suite/source.ts';
import { asLiteral, placeholdersIn } from '../../src/suite/template.ts';
import { DeadlineError, withDeadline } from '../../src/system/deadline.ts';
import { Secrets } from '../../src/system/secrets.ts';
import { shellQuote } from '../../src/system/terminal.ts';
import { orRefusal } from './fuzz.js';

const textTarget = (seeds, words, check) => ({
  seeds: seeds.map((seed) => Buffer.from(seed)),
  words: [...words.split(' '), ' ', '\n', '\\', '"', "'", '__proto__', 'constructor', '\xf0\x9f\x98\x80'],
  check: (input) => check(input.toString()),
});

const DOCUMENT = String.raw`{"a":[{"id":9007199254740993,"n":1.10,"s":"x\"\u00e9"},{"id":-2e3,"s":null,"t":[true,[]]}],"b":{"":0}}`;
const ROOT = parseJson(DOCUMENT);

const templates = textTarget(
  [
    'Hi {{name}}, << $uuid >> \\{{not}} {{ .go }}',
    '{"a": "{{x}}\\\\{{y}}", "b": [{{z}}]}',
    "$.a[?(@.s == '{{x}}' && @.id > {{y}})].{{z}}",
    '(r) => /* {{x}} */ `{{y}}` + {{z}} // end',
  ],
  '{{ }} << >> {{x}} <<x>> \\{{ $ . [ ] ` // /* */ { <',
  async (text) => {
    for (const write of [render.renderJsonText, render.renderJavaScript, render.renderPath, render.renderPattern])
      for (const value of ['a"\'`b', ROOT.a[0]]) write(text, { get: () => value });
    render.looksLikeJson(text);
    const values = { get: () => text };
    assert.equal(render.renderText(asLiteral(text), { get: () => '?' }), text, 'a literal changed');
    assert.equal(render.renderText('{{x}}', values), text, 'a value was read as a template');
    assert.deepEqual(JSON.parse(render.renderJsonText('["{{x}}"]', values)), [text], 'a value left its JSON string');
    const query = await compileQuery(render.renderPath("$['{{x}}']", values));
    assert.equal(query.select({ [text]: 1 }), 1, 'a value left its quotes in a path');
    return placeholdersIn(text).length > 0;
  },
);

const jsonpath = textTarget(
  [
    '$.a[0].id',
    '$..a[*][\'s\',"n"][-1:3:2]',
    "a[?(@.id > 1 && !(@.s == 'x') || @.n * 2 - -1 >= $.a.length)].s",
    '$.a[?(@.s =~ /^x.*/i || @.t.includes(true) || @.s.trim().match(/a|b/) && @.id % 2 === 1)]',
  ],
  '$ @ . .. [ ] ( ) ?( * , : - ! == < && || + / % =~ [*] ..* [0,0] .length .indexOf( 0 1e999 9007199254740993 null',
  async (text) => {
    assert.equal((await compileQuery(childPath('$', text))).select({ [text]: 1 }), 1, 'a key is not found by its path');
    const outcome = await orRefusal([PathError, DeadlineError], async () => {
      const query = await compileQuery(text);
      // The runner gives a filter a deadline too: its patterns are the user's.
      return query.hasFilter ? withDeadline('the filter', () => query.select(ROOT)) : query.select(ROOT);
    });
    return !(outcome instanceof Error);
  },
);

const json = textTarget(
  [DOCUMENT, '[-0, 1E400, 0.1e-7, "\\\\", "\\ud800", {"__proto__": 1.0, "toJSON": 2.50}]', '12345678901234567890'],
  '[ ] { } , : [[ ]] "a": 0 9 - . e E+ 1.0 \\u0000 \\" true null',
  async (text) => {
    const value = await orRefusal([NestingError], () => parseJson(text));
    if (value instanceof Error) return false;
    if (value === undefined) return void assert.throws(() => JSON.parse(text), SyntaxError);
    assert.deepEqual(withDoubles(value), JSON.parse(text), 'it differs from JSON.parse');
    assert.deepEqual(parseJson(stringifyJson(value, 2)), value, 'it changed on being written');
    assert.ok(equal(parseJson(canonicalJson(value)), value), 'its canonical form is another value');
    return true;
  },
);

const curl = textTarget(
  [
    `curl -sSL -X PUT 'http://app.test/a?b=1&token=abcdefgh' -H "Authorization: Bearer $T" \\\n --json '{"a":[1.0]}'`,
    "$ curl app.test -u a:b -b 'c=d' -G --data-urlencode 'q=a b' -m 5 # note\ncurl -I https://app.test | head",
    `curl --url http://app.test -F 'f=@"a.png";type=image/png' -F n=v; curl -d $'a=\\x41\\u00e9\\n&password=x' app.test`,
  ],
  "curl -H -d -F -X -G -s -- --data-raw --json $' $( ` ; & # @ = : % %ff {{x}} [ { http:// \\x \\\n",
  async (text) => {
    const source = (content) => ({ file: 'calls.sh', text: content, syntax: 'yaml' });
    const [command] = shellCommands(source(`echo ${shellQuote(text)}`));
    assert.deepEqual(command.words, ['echo', text], 'a quoted word changed');
    const drafts = await orRefusal([SourceError], () => importCurl(source(text), 'calls', new Secrets()));
    return drafts.suites?.length > 0;
  },
);

export const TEXT_TARGETS = { templates, jsonpath, json, curl };
