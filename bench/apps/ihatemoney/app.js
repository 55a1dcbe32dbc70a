import { output } from '../commands.js';
import { ownFile } from '../install.js';
import { installFromPyPi, pythonEnv, pythonOf } from '../python.js';

/** A shared budget manager: Flask, SQLAlchemy's ORM and PyMySQL. */
export const ihatemoney = {
  name: 'ihatemoney',
  version: '7.2.1',
  language: 'python',
  database: 'mariadb',
  lockFile: 'requirements.txt',
  readyPath: '/healthcheck',

  install: (home) => installFromPyPi(ihatemoney, home),

  configure: ({ home, source, port, database }) => ({
    command: [pythonOf(home), '-m', 'flask', '--app', 'ihatemoney.wsgi', 'run', '--port', String(port)],
    env: {
      ...pythonEnv(source),
      IHATEMONEY_SETTINGS_FILE_PATH: ownFile(ihatemoney, 'settings.cfg'),
      DATABASE_URL: database.url.replace('mysql:', 'mysql+pymysql:'),
    },
  }),

  // The app migrates its database whenever it is loaded.
  migrate: ({ home, dir, env }) => output([pythonOf(home), '-c', 'import ihatemoney.wsgi'], { cwd: dir, env }),
};
