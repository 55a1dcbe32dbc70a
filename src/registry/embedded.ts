import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { renderHtml } from '../report/html/page.ts';
import { renderPage } from '../report/html/shell.ts';
import { reportUrl, savedRunIds } from '../report/store.ts';
import { makeIgnoredFolder, REGISTRY_FILE, STORE, writeAtomically } from '../system/files.ts';
import type { Connection } from './model.ts';
import { suitePage } from './pages/suite.ts';
import { sqlRegistry } from './sql/registry.ts';
import { openSqlite } from './sql/sqlite.ts';

/** The registry in the working directory. Unless it is to be `created`, a missing one reads as empty and stays missing. */
export async function openEmbedded({ create }: { create: boolean }): Promise<Connection> {
  if (create) makeIgnoredFolder(STORE);
  const registry = sqlRegistry(await openSqlite(create || existsSync(REGISTRY_FILE) ? REGISTRY_FILE : ':memory:'));
  return {
    ...registry,
    async suiteUrl(branch, suite) {
      const events = await registry.history(suite.app_id, { suiteId: suite.suite_id });
      return publish(`${suite.branch_id}-${suite.suite_id}`, renderPage(suitePage(suite, branch, events)));
    },
    async runUrl(report) {
      const id = report.test_run_id;
      return savedRunIds().includes(id) ? reportUrl(id) : publish(id, renderHtml(report));
    },
  };
}

function publish(name: string, page: string): string {
  const path = join(STORE, 'views', `${encodeURIComponent(name)}.html`);
  writeAtomically(path, page);
  return pathToFileURL(path).href;
}
