import { expect, test } from 'vitest';
import { underTests, withEcho } from './support.js';

function sending(...names) {
  const body = Object.fromEntries(names.map((name) => [name, `{{${name}}}`]));
  return underTests({ 'a.json': [{ method: 'POST', url: '/', body }] });
}

test('YAML and JSON keep their types; a later file, and then --var, wins', async () => {
  const { test: run, app } = await withEcho({
    ...sending('zip', 'id', 'list', 'later', 'flag'),
    'a.yaml': 'zip: 01234\nid: 9007199254740993\nlater: a\nflag: a\n',
    'b.json': Buffer.from('\ufeff{"list": [1, null], "later": "b"}', 'utf16le'),
  });
  await run(['--var', 'flag=c', '--var-file', 'a.yaml', '--var-file', 'b.json'], { env: { REPRISE_VAR_ZIP: 'env' } });
  expect(app.requests[0].body).toBe('{"zip":"01234","id":9007199254740993,"list":[1,null],"later":"b","flag":"c"}');
});

test('NAME=VALUE lines are read as dotenv reads them', async () => {
  const lines = {
    'a=x=y#z': 'x=y',
    'export b = two words # why': 'two words',
    'c=" x # y " # why': ' x # y ',
    'd="first\r\nsecond=line\\nC:\\dir"': 'first\nsecond=line\nC:\\dir',
    "e='a\\n\"'": 'a\\n"',
    'f=': '',
    'g=`it\'s "both"`': 'it\'s "both"',
    'h: after a colon': 'after a colon',
  };
  const text = `\ufeff# values\r\n\r\n${Object.keys(lines).join('\r\n')}`;
  const { test: run, app } = await withEcho({ ...sending(...'abcdefgh'), '.env': text });
  await run(['--var-file', '.env']);
  expect(Object.values(JSON.parse(app.requests[0].body))).toEqual(Object.values(lines));
});

test.each([
  ['a=1\nhunter2\n', 'vars:2: expected NAME=VALUE'],
  ['a=1\nb="hunter2\nc=3\n', 'vars:2: the value of b must end with its closing quote'],
  ['- hunter2\n', 'vars:1: the file must hold one mapping'],
  ['a: 1\n---\nb: hunter2\n', 'vars:3: the file must hold one mapping'],
  [undefined, 'cannot read vars: it does not exist'],
])('%j is refused without showing a value', async (vars, message) => {
  const { test: run } = await withEcho({ ...sending('a'), ...(vars && { vars }) });
  const { code, json, stdout, stderr } = await run(['--var-file', 'vars']);
  expect(code).toBe(2);
  expect(json.error).toContain(message);
  expect(stdout + stderr).not.toContain('hunter2');
});
