import { readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { output } from '../commands.js';
import { ownFile } from '../install.js';

const DEBIAN_VERSION = '1:1.39.17-1+deb12u2';
const PHP_SETTINGS = ['pcov.enabled=0', 'memory_limit=256M'];

/** Wikipedia's software: PHP's own web server and mysqli, with a new connection for each request. */
export const mediawiki = {
  name: 'mediawiki',
  version: '1.39.17',
  language: 'php',
  database: 'mariadb',
  readyPath: '/api.php?action=query&format=json',
  systemPackages: {
    'php-cli': 'runs MediaWiki',
    'php-mysql': 'for MediaWiki',
    'php-mbstring': 'for MediaWiki',
    'php-xml': 'for MediaWiki',
    'php-intl': 'for MediaWiki',
    'php-apcu': "holds MediaWiki's sessions",
  },

  /** The packages are unpacked and not installed, because installing them would set up a web server. */
  async install(home) {
    const packages = ['mediawiki', 'mediawiki-classes'].map((name) => `${name}=${DEBIAN_VERSION}`);
    await output(['apt-get', 'download', ...packages], { cwd: home });
    for (const file of readdirSync(home)) {
      await output(['dpkg-deb', '--extract', file, 'unpacked'], { cwd: home });
      rmSync(join(home, file));
    }
    renameSync(join(home, 'unpacked/usr/share/mediawiki'), join(home, 'source'));
    // These are links into the system's folders, and extensions that are not loaded.
    for (const name of ['LocalSettings.php', 'config', 'extensions', 'images', 'extensions-core']) {
      rmSync(join(home, 'source', name), { recursive: true });
    }
    rmSync(join(home, 'unpacked'), { recursive: true });
  },

  configure: ({ dir, source, port, url, database }) => ({
    // PHP keeps compiled code only in the server's memory, so each start reads the source as it then stands.
    command: ['php', ...PHP_SETTINGS.flatMap((setting) => ['-d', setting]), '-S', `127.0.0.1:${port}`, '-t', source],
    env: {
      MW_CONFIG_FILE: ownFile(mediawiki, 'settings.php'),
      WIKI_URL: url,
      WIKI_FILES: join(dir, 'files'),
      DATABASE_URL: database.url,
    },
  }),

  async migrate({ dir, source, env, database }) {
    const { host, username, password, pathname } = new URL(database.url);
    const login = ['--dbserver', host, '--dbname', pathname.slice(1), '--dbuser', username, '--dbpass', password];
    const wiki = ['--confpath', dir, '--skins', '', '--pass', 'keeper-of-the-wiki', 'Bench', 'Admin'];
    await output(['php', 'maintenance/install.php', ...login, ...wiki], { cwd: source });
    await output(['php', 'maintenance/rebuildLocalisationCache.php', '--lang', 'en'], { cwd: source, env });
  },
};
