import { join } from 'node:path';
import { output } from '../commands.js';
import { whileRunning } from '../instance.js';

/** A feed reader: one static Go program, with lib/pq. */
export const miniflux = {
  name: 'miniflux',
  version: '2.3.5',
  language: 'go',
  database: 'postgres',
  readyPath: '/healthcheck',

  async install(home) {
    const module = `miniflux.app/v2@v${miniflux.version}`;
    const { Dir } = JSON.parse(await output(['go', 'mod', 'download', '-json', module], { cwd: home }));
    await output(['cp', '--recursive', '--no-preserve=mode', Dir, join(home, 'source')]);
    await output(['go', 'mod', 'download'], { cwd: join(home, 'source') });
  },

  configure: ({ dir, port, url, database }) => ({
    command: [join(dir, 'miniflux')],
    env: {
      DATABASE_URL: `${database.url}?sslmode=disable`,
      LISTEN_ADDR: `127.0.0.1:${port}`,
      BASE_URL: url,
    },
  }),

  /** Without paths in its output, Go's cache serves every copy. Without optimisation and symbols, a build is quicker. */
  build: ({ source, command }, flags = []) =>
    output(['go', 'build', '-trimpath', '-buildvcs=false', ...QUICK, ...flags, '-o', command[0], '.'], {
      cwd: source,
      env: { CGO_ENABLED: '0' },
    }),

  migrate(instance) {
    const admin = { CREATE_ADMIN: '1', ADMIN_USERNAME: 'admin', ADMIN_PASSWORD: 'keeper-of-the-feeds' };
    return whileRunning({ ...instance, env: { ...instance.env, RUN_MIGRATIONS: '1', ...admin } });
  },
};

const QUICK = ['-gcflags=miniflux.app/...=-N -l -dwarf=false', '-ldflags=-s -w'];
