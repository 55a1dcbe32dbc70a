import { join } from 'node:path';
import { installFromNpm, ownFile } from '../install.js';

/** A job queue with a worker, around which we wrote a few lines. */
export const bullmq = {
  name: 'bullmq',
  version: '6.7.12',
  language: 'javascript',
  database: 'redis',
  lockFile: 'package-lock.json',
  readyPath: '/health',
  install: (home) => installFromNpm(bullmq, home),

  configure: ({ source, port, database }) => ({
    command: [process.execPath, ownFile(bullmq, 'server.cjs')],
    env: { NODE_PATH: join(source, 'node_modules'), DATABASE_URL: database.url, PORT: String(port) },
  }),

  migrate() {},
};
