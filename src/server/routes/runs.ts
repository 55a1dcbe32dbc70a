import { stringifyJson } from '../../json/text.ts';
import type { JsonObject } from '../../json/value.ts';
import { sliceOfRuns } from '../../registry/sql/runs.ts';
import { renderHtml } from '../../report/html/page.ts';
import { type RunSummary, summaryOf } from '../../report/json.ts';
import { RUN_KINDS, type RunReport } from '../../report/model.ts';
import { parseReport } from '../../report/store.ts';
import { reasonOf } from '../../system/errors.ts';
import { invalid } from '../errors.ts';
import { BRANCH_QUERY, branchOf, oneOf, type Route } from '../route.ts';

const KIND = { kind: `One of ${RUN_KINDS.join(', ')}.` };
const positionOf = ({ test_run_id }: RunSummary) => test_run_id;

function reportIn(body: JsonObject): RunReport {
  oneOf(body.kind, 'kind', RUN_KINDS);
  if (!/^[\w-]{1,100}$/.test(String(body.test_run_id)))
    throw invalid('"test_run_id" must be letters, digits, "-" and "_".');
  try {
    const report = parseReport(stringifyJson(body));
    // What is stored must also open.
    renderHtml(report);
    return report;
  } catch (error) {
    const reason = error instanceof TypeError ? 'a field is missing or has the wrong type' : reasonOf(error);
    throw invalid(`the body is not a report: ${reason}.`);
  }
}

export const RUN_ROUTES: Route[] = [
  {
    method: 'GET',
    path: '/apps/{app_id}/test-runs',
    scope: 'read',
    summary: "List an app's runs, the newest first",
    returns: 'TestRun',
    query: { ...KIND, branch_id: 'Only this branch.' },
    positionOf,
    async list(call, slice) {
      const { app_id: appId } = await branchOf(call);
      const kind = oneOf(call.params.kind, 'kind', RUN_KINDS);
      return sliceOfRuns(call.db, { appId, branchId: call.params.branch_id, kind }, slice);
    },
  },
  {
    method: 'POST',
    path: '/apps/{app_id}/test-runs',
    scope: 'write',
    summary: 'Upload a report; the same id twice makes one run',
    returns: 'TestRun',
    query: BRANCH_QUERY,
    maxBodyBytes: 128 * 2 ** 20,
    body: {
      properties: { test_run_id: { type: 'string' }, kind: { enum: [...RUN_KINDS] }, per_suite: { type: 'array' } },
      required: ['test_run_id', 'kind', 'per_suite'],
    },
    async handle(call) {
      const report = reportIn(call.body);
      await call.registry.saveRun(await branchOf(call), report);
      return summaryOf(report);
    },
  },
  {
    method: 'GET',
    path: '/test-runs',
    scope: 'read',
    summary: 'List the runs of all apps, the newest first',
    returns: 'TestRun',
    query: KIND,
    positionOf,
    list: ({ db, params }, slice) => sliceOfRuns(db, { kind: oneOf(params.kind, 'kind', RUN_KINDS) }, slice),
  },
  {
    method: 'GET',
    path: '/test-runs/{test_run_id}',
    scope: 'read',
    summary: 'Get a whole report',
    returns: 'TestRun',
    handle: ({ registry, params }) => registry.getRun(params.test_run_id ?? ''),
  },
];
