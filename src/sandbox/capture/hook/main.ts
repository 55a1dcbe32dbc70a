// Preloaded into each Node process of the app.
import { syncBuiltinESMExports } from 'node:module';
import { followClock } from './clock.ts';
import { redirectConnections } from './connections.ts';
import { restoreEnvironment } from './environment.ts';
import { CLOCK_VARIABLE, type HookSettings, SETTINGS_VARIABLE } from './settings.ts';
import { trustAlso } from './trust.ts';

const { REPRISE_CA_FILE: caFile, [SETTINGS_VARIABLE]: json } = process.env;
if (caFile) trustAlso(caFile);
// Where libfaketime is loaded, it has moved the clock already.
const clockFile = process.env.LD_PRELOAD?.includes('libfaketime') ? undefined : process.env[CLOCK_VARIABLE];
if (clockFile) followClock(clockFile);
if (json) {
  const settings: HookSettings = JSON.parse(json);
  restoreEnvironment(settings, __filename);
  redirectConnections(settings);
}
syncBuiltinESMExports();
