import { startMariaDb } from '../../support/mariadb.js';
import { describeStack, mariaDbWithTables } from '../../support/stacks.js';

describeStack('Node with mysql2', {
  command: 'node node/with-mysql2.js',
  packages: ['mysql2', 'ioredis'],
  database: mariaDbWithTables,
  capture: 'portable',
  alsoReplayUnder: 'namespace',
});

describeStack('Python with PyMySQL', {
  command: '/usr/bin/python3 python/shop.py',
  database: mariaDbWithTables,
  capture: 'namespace',
  alsoReplayUnder: 'portable',
});

describeStack('Node with Sequelize, which migrates at its start', {
  command: 'node node/with-sequelize.js',
  packages: ['sequelize', 'umzug', 'mysql2', 'ioredis'],
  database: () => startMariaDb(),
  capture: 'namespace',
});
