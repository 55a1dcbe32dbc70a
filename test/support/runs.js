import { project } from './cli.js';
import { serve } from './server.js';
import { statusFromPath } from './suites.js';

/** A project and an app. `run(...flags)` runs its suites with --json, and `text(...flags)` without. */
export async function liveProject(files, handler = statusFromPath) {
  const app = await serve(handler);
  const work = project(files);
  const text = (...flags) => work.run(['test-suite', '--base-url', app.url, ...flags]);
  return {
    app,
    work,
    text,
    run: (...flags) => text('--json', ...flags),
    urls: () => app.requests.map(({ url }) => url),
  };
}
