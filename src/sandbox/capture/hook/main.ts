// Preloaded into each Node process of the app.
import { syncBuiltinESMExports } from 'node:module';
import { redirectConnections } from './connections.ts';
import { restoreEnvironment } from './environment.ts';
import { type HookSettings, SETTINGS_VARIABLE } from './settings.ts';
import { trustAlso } from './trust.ts';

const { REPRISE_CA_FILE: caFile, [SETTINGS_VARIABLE]: json } = process.env;
if (caFile) trustAlso(caFile);
if (json) {
  const settings: HookSettings = JSON.parse(json);
  restoreEnvironment(settings, __filename);
  redirectConnections(settings);
}
syncBuiltinESMExports();
