import type { FastifyInstance, FastifyReply } from 'fastify';
import { suitePage } from '../../registry/pages/suite.ts';
import { sqlRegistry } from '../../registry/sql/registry.ts';
import { sliceOfRuns } from '../../registry/sql/runs.ts';
import type { Database } from '../../registry/sql/tables.ts';
import { renderHtml } from '../../report/html/page.ts';
import { renderPage } from '../../report/html/shell.ts';
import { paramsOf } from '../api.ts';
import { SESSION_COOKIE } from '../guard.ts';
import { type Keys, SESSION_SECONDS } from '../keys.ts';
import type { Call } from '../route.ts';
import { appPage, appsPage, signInPage } from './views.ts';

const MAX_RUNS = 200;

export function sendPage(reply: FastifyReply, page: string): FastifyReply {
  return reply.type('text/html; charset=utf-8').send(page);
}

export function addPages(server: FastifyInstance, db: Database, keys: Keys): void {
  const registry = sqlRegistry(db);
  const add = (path: string, render: (params: Call['params']) => Promise<string>) =>
    server.get(path, { config: { scope: 'read', isPage: true } }, async (request, reply) =>
      sendPage(reply, await render(paramsOf(request))),
    );

  add('/', async () => renderPage(appsPage(await registry.listApps())));
  add('/apps/:appId', async ({ appId = '', branch_id: branchId }) => {
    const branches = await registry.listBranches(appId);
    const chosen = branches.find(({ branch_id }) => branch_id === branchId);
    const shown = chosen ?? branches[0];
    const app = (await registry.listApps()).find(({ app_id }) => app_id === appId);
    if (!app || !shown) throw new Error('an app has no main');
    const runs = await sliceOfRuns(db, { appId, branchId: chosen?.branch_id }, { after: undefined, limit: MAX_RUNS });
    return renderPage(appPage({ app, branches, chosen, runs, suites: await registry.listSuites(shown) }));
  });
  add('/runs/:runId', async ({ runId = '' }) => renderHtml(await registry.getRun(runId)));
  add('/branches/:branchId/suites/:suiteId', async ({ branchId = '', suiteId = '' }) => {
    const branch = await registry.getBranch(branchId);
    const suite = await registry.getSuite(branch, suiteId);
    return renderPage(suitePage(suite, branch, await registry.history(branch.app_id, { suiteId })));
  });
  addSignIn(server, keys);
}

function addSignIn(server: FastifyInstance, keys: Keys): void {
  const open = { config: { scope: 'anybody', isPage: true }, bodyLimit: 4096 } as const;
  server.get('/sign-in', open, (_request, reply) => sendPage(reply, renderPage(signInPage('/'))));
  server.post('/sign-in', open, async (request, reply) => {
    const form = new URLSearchParams(String(request.body));
    // Only a path of ours, so that a link to this form cannot lead elsewhere.
    const next = /^(?:\/[\w-]+)+(?:\?[\w=&-]*)?$/.exec(form.get('next') ?? '')?.[0] ?? '/';
    const key = await keys.bySecret(form.get('key')?.trim() ?? '');
    if (!key)
      return sendPage(reply.code(401), renderPage(signInPage(next, 'This key is unknown, expired or revoked.')));
    const secure = request.headers.origin?.startsWith('https:') ? '; Secure' : '';
    const attributes = `Path=/; Max-Age=${SESSION_SECONDS}; HttpOnly; SameSite=Lax${secure}`;
    reply.header('set-cookie', `${SESSION_COOKIE}=${await keys.openSession(key)}; ${attributes}`);
    return reply.redirect(next, 303);
  });
}
