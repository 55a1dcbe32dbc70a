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
    ...['SELECT make_payment(1)', 'SELECT * FROM update_timestamp(1)', 'SELECT a FROM t WHERE pay(a)'],
    ...[
      'WITH n AS (SELECT note(1)) SELECT * FROM n',
      'SELECT * FROM t, LATERAL note(t.a)',
      'SELECT app.lower(a) FROM t',
    ],
    ...['WITH pay AS (SELECT pay(1)) TABLE pay', 'SELECT DISTINCT ON (a) pay(a) FROM t', 'SELECT filter(a) FROM t'],
    ...['SELECT * FROM t, pay(1) AS (a int)', 'SELECT pay(oid) FROM pg_type', 'SELECT "Lower"(a) FROM t'],
    ...['EXPLAIN ANALYZE SELECT pay(1)', 'COPY (SELECT pay(1)) TO STDOUT', 'CREATE TABLE IF NOT EXISTS t ()'],
    ...['UPDATE', 'NO KEY UPDATE', 'SHARE', 'KEY SHARE'].map((lock) => `SELECT a FROM t FOR ${lock}`),
    ...['SELECT pg_advisory_xact_lock(a) FROM t', 'SELECT pg_try_advisory_lock(1)'],
  ],
  read: [
    'SELECT count(*) FILTER (WHERE a), rank() OVER (ORDER BY b), pg_catalog.make_date(1, 2, 3) FROM t',
    'WITH a(x) AS (SELECT 1), b(y) AS (VALUES (2)) SELECT x::vector(3) FROM a, b, (VALUES (1)) v(z)',
    'SELECT coalesce(a, 1), CAST(b AS character varying(3)) FROM unnest($1) WITH ORDINALITY u(a, b) FETCH FIRST ($2) ROWS ONLY',
    'EXPLAIN SELECT pay(1)',
    'COPY t (a) TO STDOUT',
    'SELECT now()',
    "SELECT 'delete' FROM t",
    'CREATE TEMP TABLE IF NOT EXISTS t ()',
  ],
  session: [
    "SELECT set_config('a.b', $1::text, false)",
    'SELECT 1',
    'select pg_catalog.version()',
    'SET a = 1',
    'BEGIN',
    'SELECT oid FROM pg_catalog.pg_type t',
  ],
};

test.each(Object.entries(EFFECTS).flatMap(([effect, all]) => all.map((sql) => [sql, effect])))(
  '%s is a %s',
  (sql, effect) => {
    expect(effectOf(tokenize(sql, POSTGRES).map(spelling), POSTGRES)).toBe(effect);
  },
);
