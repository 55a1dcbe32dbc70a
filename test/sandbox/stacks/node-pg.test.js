import { describeStack } from '../../support/stacks.js';

const app = { command: 'node node/with-pg.js', packages: ['pg', 'ioredis'] };

describeStack('Node with pg, ioredis and fetch', { ...app, capture: 'namespace', alsoReplayUnder: 'portable' });
describeStack('Node with pg, ioredis and fetch', { ...app, capture: 'portable', alsoReplayUnder: 'namespace' });
