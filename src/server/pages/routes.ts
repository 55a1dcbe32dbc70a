import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Registry } from '../../registry/model.ts';
import { suitePage } from '../../registry/pages/suite.ts';
import { renderHtml } from '../../report/html/page.ts';
import { renderPage } from '../../report/html/shell.ts';
import { paramsOf } from '../api.ts';
import { SESSION_COOKIE } from '../guard.ts';
import { type Keys, SESSION_SECONDS } from '../keys.ts';
import type { Call } from '../route.ts';
import { appPage, appsPage, signInPage } from './views.ts';

export function sendPage(reply: FastifyReply, page: string): FastifyReply {
  return reply.type('text/html; charset=utf-8').send(page);
}

export function addPages(server: FastifyInstance, registry: Registry, keys: Keys): void {
  const add = (path: string, render: (params: Call['params']) => Promise<string>) =>
    server.get(path, { config: { scope: 'read', isPage: true } }, async (request, reply) =>
      sendPage(reply, await render(paramsOf(request))),
    );

  add('/', async () => renderPage(appsPage(await registry.listApps())));
  add('/apps/:appId', async ({ appId = '', branch_id: branchId }) => {
    const branches = await registry.listBranches(appId);
    const chosen = branches.find(({ branch_id }) => branch_id === branchId);
    const [shown, app] = [chosen ?? branches[0], (await registry.listApps()).find(({ app_id }) => app_id === appId)];
    if (!app || !shown) throw new Error('an app has no main');
    return renderPage(
      appPage(
        app,
        branches,
        chosen,
        await registry.listRuns({ appId, branchId: chosen?.branch_id }),
        await registry.listSuites(shown),
      ),
    );
  });
  add('/runs/:runId', async ({ runId = '' }) => renderHtml(await registry.getRun(runId)));
  add('/branches/:branchId/suites/:suiteId', async ({ branchId = '', suiteId = '' }) => {
    const branch = await registry.getBranch(branchId);
    return renderPage(
      suitePage(await registry.getSuite(branch, suiteId), branch, await registry.history(branch.app_id, { suiteId })),
    );
  });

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
    reply.header(
      'set-cookie',
      `${SESSION_COOKIE}=${await keys.openSession(key)}; Path=/; Max-Age=${SESSION_SECONDS}; HttpOnly; SameSite=Lax${secure}`,
    );
    return reply.redirect(next, 303);
  });
}
