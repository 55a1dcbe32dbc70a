import { describeStack } from '../../support/stacks.js';

describeStack('Node with postgres, ioredis and fetch', {
  command: 'node node/with-postgres.js',
  packages: ['postgres', 'ioredis'],
  capture: 'namespace',
});
