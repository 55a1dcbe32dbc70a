import fc from 'fast-check';
import { expect, test } from 'vitest';
import { POSTGRES } from '../../../../src/sandbox/protocols/postgres/dialect.ts';
import { effectOf } from '../../../../src/sandbox/protocols/sql/effect.ts';
import { spelling, splitStatements, tokenize } from '../../../../src/sandbox/protocols/sql/lexer.ts';
import { meaning } from '../../../../src/sandbox/protocols/sql/meaning.ts';

test.each([
  ["SELECT  a/* x /* y */ */FROM t1 -- z\nWHERE b='it''s';", 'SELECT a FROM t1 WHERE b = ?', ["it's"]],
  ['SELECT a-1, b=-2, "x\'1", $1', 'SELECT a - ?, b = ?, "x\'1", $1', [1, -2]],
  ["SELECT E'a\\'\\n\\303\\251', $x$ ' $x$::text", 'SELECT ?, ?::text', ["a'\né", " ' "]],
])('the meaning of %s', (sql, operation, values) => {
  expect(meaning(sql, POSTGRES)).toEqual({ operation, values });
});

test('any text comes out of a literal unchanged', () => {
  const text = fc.string({ unit: fc.constantFrom(...'\'"\\$;-/*a \n') });
  const property = fc.property(text, (value) => {
    expect(meaning(`SELECT '${value.replaceAll("'", "''")}'`, POSTGRES)).toEqual({
      operation: 'SELECT ?',
      values: [value],
    });
  });
  fc.assert(property, { seed: 5 });
});

test('a script is split at its own semicolons only', () => {
  const statements = ["SELECT ';';", 'CREATE FUNCTION f() BEGIN ATOMIC SELECT CASE WHEN a THEN 1 END; END;', 'END'];
  expect(splitStatements(`;${statements.join(' ')}`, POSTGRES)).toEqual(statements);
});

const EFFECTS = {
  write: [
    ...['WITH d AS (DELETE FROM t RETURNING *) SELECT * FROM d', 'SELECT a INTO u FROM t', 'CALL p()', 'NOTIFY c'],
    ...[
      'SELECT pay(1)',
      'SELECT * FROM app."pay"(1)',
      "SELECT nextval('s') FROM t",
      'COPY t FROM STDIN',
      'DROP TABLE t',
    ],
    ...['SELECT pay(extract(year FROM a))', 'SELECT pay((SELECT id FROM t))', 'EXPLAIN ANALYZE DELETE FROM t'],
  ],
  read: [
    'SELECT count(*) FROM t FOR UPDATE',
    'SELECT now()',
    "SELECT 'delete' FROM t",
    'CREATE TABLE IF NOT EXISTS t ()',
  ],
  session: ['SELECT 1', 'select pg_catalog.version()', 'SET a = 1', 'BEGIN', 'SELECT oid FROM pg_catalog.pg_type t'],
};

test.each(Object.entries(EFFECTS).flatMap(([effect, all]) => all.map((sql) => [sql, effect])))(
  '%s is a %s',
  (sql, effect) => {
    expect(effectOf(tokenize(sql, POSTGRES).map(spelling), POSTGRES)).toBe(effect);
  },
);
