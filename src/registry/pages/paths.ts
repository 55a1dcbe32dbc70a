import type { StoredSuite } from '../model.ts';

// Where a server shows its pages.

export const appPath = (appId: string) => `/apps/${appId}`;
export const runPath = (runId: string) => `/runs/${runId}`;
export const suitePath = ({ branch_id, suite_id }: StoredSuite) => `/branches/${branch_id}/suites/${suite_id}`;
