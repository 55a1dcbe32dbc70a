import { type App, type Branch, type HistoryEvent, MAIN } from '../../registry/model.ts';
import { branchOf, oneOf, type Route, text } from '../route.ts';

const NAMED = { properties: { name: { type: 'string' } }, required: ['name'] };
const BRANCH_ORDER = {
  by: ({ status, created_at, branch_id }: Branch) => (status === MAIN ? '0' : created_at + branch_id),
};

export const APP_ROUTES: Route[] = [
  {
    method: 'GET',
    path: '/apps',
    scope: 'read',
    summary: 'List apps',
    returns: 'App',
    query: { q: 'Only names that contain this.' },
    order: { by: ({ name }: App) => name },
    handle: ({ registry, params }) => registry.listApps(params.q),
  },
  {
    method: 'POST',
    path: '/apps',
    scope: 'write',
    summary: 'Find or create an app',
    returns: 'App',
    body: NAMED,
    handle: ({ registry, body }) => registry.createApp(text(body.name, 'name')),
  },
  {
    method: 'GET',
    path: '/apps/{app_id}/branches',
    scope: 'read',
    summary: "List an app's branches, main first",
    returns: 'Branch',
    order: BRANCH_ORDER,
    handle: ({ registry, params }) => registry.listBranches(params.app_id ?? ''),
  },
  {
    method: 'POST',
    path: '/apps/{app_id}/branches',
    scope: 'write',
    summary: 'Find or create an open branch',
    returns: 'Branch',
    body: NAMED,
    handle: ({ registry, params, body }) => registry.createBranch(params.app_id ?? '', text(body.name, 'name')),
  },
  {
    method: 'POST',
    path: '/apps/{app_id}/branches/{branch_id}/merge',
    scope: 'write',
    summary: 'Merge a branch into main',
    returns: 'Branch',
    body: { properties: { keep: { enum: ['branch', 'main'] } }, required: [] },
    handle: async (call) =>
      call.registry.mergeBranch(await branchOf(call), oneOf(call.body.keep, 'keep', ['branch', 'main'])),
  },
  {
    method: 'POST',
    path: '/apps/{app_id}/branches/{branch_id}/close',
    scope: 'write',
    summary: 'Close a branch',
    returns: 'Branch',
    handle: async (call) => call.registry.closeBranch(await branchOf(call)),
  },
  {
    method: 'GET',
    path: '/branches/{branch_id}',
    scope: 'read',
    summary: 'Get a branch, and so its app',
    returns: 'Branch',
    handle: ({ registry, params }) => registry.getBranch(params.branch_id ?? ''),
  },
  {
    method: 'GET',
    path: '/test-suites/{suite_id}/branches',
    scope: 'read',
    summary: 'List the live branches that see a suite',
    returns: 'Branch',
    order: BRANCH_ORDER,
    handle: ({ registry, params }) => registry.branchesWith(params.suite_id ?? ''),
  },
  {
    method: 'GET',
    path: '/apps/{app_id}/history',
    scope: 'read',
    summary: "List an app's writes, the newest first",
    returns: 'Event',
    query: { branch_id: 'Only this branch.', suite_id: 'Only this suite.' },
    order: { by: ({ event_id }: HistoryEvent) => String(event_id).padStart(12, '0'), descending: true },
    handle: async (call) =>
      call.registry.history((await branchOf(call)).app_id, {
        branchId: call.params.branch_id,
        suiteId: call.params.suite_id,
      }),
  },
];
