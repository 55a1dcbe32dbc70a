import { join } from 'node:path';
import { installFromNpm, ownFile } from '../install.js';
import { whileRunning } from '../instance.js';

/** A feature flag service: Express, Knex and pg. */
export const unleash = {
  name: 'unleash',
  version: '6.10.1',
  language: 'javascript',
  database: 'postgres',
  lockFile: 'package-lock.json',
  readyPath: '/health',

  install: (home) => installFromNpm(unleash, home),

  configure: ({ source, port, url, database }) => ({
    command: [process.execPath, ownFile(unleash, 'start.cjs'), join(source, 'node_modules/unleash-server')],
    env: {
      NODE_ENV: 'production',
      DATABASE_URL: database.url,
      DATABASE_SSL: 'false',
      HTTP_HOST: '127.0.0.1',
      HTTP_PORT: String(port),
      UNLEASH_URL: url,
      CHECK_VERSION: 'false',
      SEND_TELEMETRY: 'false',
    },
  }),

  // The app migrates its database, and makes its first user, when it starts.
  migrate: (instance) => whileRunning(instance),
};
