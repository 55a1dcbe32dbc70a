import { expect, test } from 'vitest';
import { commandOf } from '../../../../src/sandbox/protocols/mysql/commands.ts';
import { mysql } from '../../../../src/sandbox/protocols/mysql/index.ts';
import { statementsIn } from '../../../../src/sandbox/protocols/mysql/statement.ts';

test.each([
  ['write', 'SET STATEMENT max_statement_time=1 FOR UPDATE t SET a = 1'],
  ['read', 'SET STATEMENT max_statement_time=1 FOR SELECT a FROM t'],
  ['write', 'SELECT a FROM t FOR UPDATE'],
  ['write', 'SELECT a FROM t LOCK IN SHARE MODE'],
  ['write', "SELECT GET_LOCK('a', 1)"],
  ['write', 'SELECT NEXT VALUE FOR s'],
  ['write', 'SET @a = pay(1)'],
  ['write', 'SELECT shop.lower(a) FROM t'],
  ['write', 'SELECT json_log(a) FROM t'],
  ['read', 'SET @a = (SELECT max(id) FROM t)'],
  ['read', "SELECT IF(a, YEAR(b), CAST(c AS CHAR(3))) FROM t USE INDEX (i) WHERE MATCH (d) AGAINST ('x')"],
  ['session', "SET sql_mode = TRIM(BOTH ',' FROM CONCAT(@@sql_mode, ',ANSI'))"],
  ['write', 'BEGIN NOT ATOMIC DELETE FROM t; END'],
  ['write', 'SET @@global.read_only = 1'],
  ['write', 'SET PERSIST read_only = 1'],
  ['write', 'SET GLOBAL read_only = 1'],
  ['write', "SET PASSWORD = 'a'"],
  ['write', 'RESET MASTER'],
  ['write', '/*!40000 DELETE FROM t */'],
  ['session', '/*!40101 SET NAMES utf8mb4 */'],
  ['session', 'SET @@session.time_zone = @@global.time_zone'],
  ['session', 'START TRANSACTION'],
  ['session', 'SELECT @@version'],
  ['session', 'USE shop'],
  ['session', 'SAVEPOINT a'],
  ['session', "SHOW VARIABLES LIKE 'a'"],
  ['read', 'SHOW TABLES'],
  ['write', 'SELECT pay(id) FROM t'],
  ['write', 'CREATE TABLE IF NOT EXISTS t (a int)'],
  ['read', 'CREATE TEMPORARY TABLE IF NOT EXISTS t (a int)'],
  ['write', 'SELECT pay(1)'],
  ['write', 'CALL pay()'],
])('a %s: %s', (effect, sql) => {
  expect(statementsIn(sql)[0].effect).toBe(effect);
});

test('a compound statement neither begins nor ends a transaction', () => {
  const statements = statementsIn('BEGIN NOT ATOMIC IF 1 THEN DELETE FROM t; END IF; END');
  expect(new Set(statements.map(({ control }) => control))).toEqual(new Set([undefined]));
});

test('a comment that the server runs counts as SQL, but not inside a string', () => {
  const meaning = (sql) => mysql.meaning({ sql });
  expect(meaning('SELECT /*!40001 SQL_NO_CACHE*/ a /* b */ FROM t')).toEqual(meaning('SELECT SQL_NO_CACHE a FROM t'));
  expect(meaning("INSERT INTO t VALUES ('/*!1 a*/')").values).toEqual({ literals: ['/*!1 a*/'] });
});

test.each([
  ["CREATE USER 'ada'@'%' IDENTIFIED BY 'one', bob IDENTIFIED WITH caching_sha2_password BY \"two\"", ['one', 'two']],
  ["ALTER USER ada IDENTIFIED BY 'new' REPLACE 'old'", ['new', 'old']],
  ["CREATE USER ada IDENTIFIED VIA ed25519 USING PASSWORD('one')", ['one']],
  ["SET PASSWORD FOR 'ada'@'%' = 'it\\'s'", ["it's", "it\\'s"]],
  ["CHANGE MASTER TO MASTER_USER = 'ada', MASTER_PASSWORD = 'one'", ['one']],
  ["UPDATE users SET password = 'a hash that the app checks'", []],
])('the passwords in %s', (sql, passwords) => {
  expect(statementsIn(sql)[0].passwords).toEqual(passwords);
});

test('replication is refused by name, with the remedy', () => {
  expect(() => commandOf(Buffer.from([0x12]))).toThrow(/replication is not supported.*--pass-through/);
});
