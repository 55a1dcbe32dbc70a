import { describeStack } from '../../support/stacks.js';

describeStack('Python with psycopg2, redis and requests', {
  command: '/usr/bin/python3 python/shop.py',
  capture: 'namespace',
});
