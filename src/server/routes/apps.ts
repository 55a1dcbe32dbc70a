import { type App, type Branch, type HistoryEvent, MAIN } from '../../registry/model.ts';
import { sliceOfHistory } from '../../registry/sql/events.ts';
import { badCursor } from '../paging.ts';
import { branchOf, oneOf, type Route, text } from '../route.ts';

const NAMED = { properties: { name: { type: 'string' } }, required: ['name'] };
const mainFirst = ({ status, created_at, branch_id }: Branch) => (status === MAIN ? '0' : created_at + branch_id);

function eventIdIn(cursor: string | undefined): number | undefined {
  if (cursor === undefined) return undefined;
  if (/^0*\d{1,9}$/.test(cursor)) return Number(cursor);
  throw badCursor();
}

export const APP_ROUTES: Route[] = [
  {
    method: 'GET',
    path: '/apps',
    scope: 'read',
    summary: 'List apps',
    returns: 'App',
    query: { q: 'Only names that contain this.' },
    positionOf: ({ name }: App) => name,
    list: ({ registry, params }) => registry.listApps(params.q),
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
    positionOf: mainFirst,
    list: ({ registry, params }) => registry.listBranches(params.app_id ?? ''),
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
    positionOf: mainFirst,
    list: ({ registry, params }) => registry.branchesWith(params.suite_id ?? ''),
  },
  {
    method: 'GET',
    path: '/apps/{app_id}/history',
    scope: 'read',
    summary: "List an app's writes, the newest first",
    returns: 'Event',
    query: { branch_id: 'Only this branch.', suite_id: 'Only this suite.' },
    positionOf: ({ event_id }: HistoryEvent) => String(event_id),
    async list(call, { after, limit }) {
      const { app_id } = await branchOf(call);
      const filter = { branchId: call.params.branch_id, suiteId: call.params.suite_id };
      return sliceOfHistory(call.db, app_id, filter, { after: eventIdIn(after), limit });
    },
  },
];
