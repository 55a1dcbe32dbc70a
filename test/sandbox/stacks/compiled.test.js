import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describeStack, mariaDbWithTables } from '../../support/stacks.js';

const run = promisify(execFile);
const GO = { ...process.env, GO111MODULE: 'off', GOPATH: '/usr/share/gocode', CGO_ENABLED: '0' };
const go = { command: './shop', prepare: (cwd) => run('go', ['build', '-o', 'shop', 'go/shop.go'], { cwd, env: GO }) };

describeStack('static Go with lib/pq and net/http', { ...go, capture: 'namespace', alsoReplayUnder: 'portable' });
describeStack('static Go with the MySQL driver over TLS', { ...go, database: mariaDbWithTables, capture: 'namespace' });

describeStack('Java with JDBC and HttpClient', {
  command: 'java -XX:TieredStopAtLevel=1 -cp java:/usr/share/java/postgresql.jar Shop',
  prepare: (cwd) => run('javac', ['java/Shop.java'], { cwd }),
  capture: 'namespace',
});
