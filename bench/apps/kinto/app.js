import { join } from 'node:path';
import { output } from '../commands.js';
import { ownFile } from '../install.js';
import { installFromPyPi, pythonEnv, pythonOf } from '../python.js';

/** Mozilla's JSON store: Pyramid, SQLAlchemy and psycopg2. */
export const kinto = {
  name: 'kinto',
  version: '26.5.0',
  language: 'python',
  database: 'postgres',
  lockFile: 'requirements.txt',
  readyPath: '/v1/__lbheartbeat__',

  install: (home) => installFromPyPi(kinto, home),

  configure: ({ home, source, port, database }) => ({
    command: [...program(home), 'start', '--ini', settings(), '--port', String(port)],
    env: {
      ...pythonEnv(source),
      // Kinto builds headers from sets. The sandbox fixes their order by itself, and a live run needs it said.
      PYTHONHASHSEED: '0',
      ...Object.fromEntries(
        ['STORAGE', 'PERMISSION', 'CACHE'].map((backend) => [
          `KINTO_${backend}_URL`,
          database.url.replace('postgresql:', 'postgresql+psycopg2:'),
        ]),
      ),
    },
  }),

  migrate: ({ home, dir, env }) => output([...program(home), 'migrate', '--ini', settings()], { cwd: dir, env }),
};

const program = (home) => [pythonOf(home), join(home, 'venv/bin/kinto')];
const settings = () => ownFile(kinto, 'kinto.ini');
