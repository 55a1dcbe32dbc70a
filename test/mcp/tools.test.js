import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, cleanEnv } from '../support/cli.js';
import { appSource, sandboxProject } from '../support/sandbox.js';
import { get } from '../support/suites.js';

test("the SDK's client drives create, record, replay and report", async () => {
  const app = appSource(`{ '/a': () => (console.log('noise on stdout'), call('GET', '/a')) }`);
  const { work, env, service, port } = await sandboxProject(app, {});
  await work.run(['create-app', 'my-shop']);
  const client = new Client({ name: 'test', version: '1' });
  const notProtocol = [];
  client.onerror = (error) => notProtocol.push(error);
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args: [BIN, 'mcp'], cwd: work.dir, env: cleanEnv(env) }),
  );
  onTestFinished(() => client.close());
  const progress = [];
  const call = async (name, args, isError = false) => {
    const result = await client.callTool({ name, arguments: args }, undefined, {
      onprogress: ({ message }) => progress.push(message),
    });
    expect(result.isError, result.content[0].text).toBe(isError);
    return /^[[{]/.test(result.content[0].text) ? JSON.parse(result.content[0].text) : result.content[0].text;
  };

  const { tools } = await client.listTools();
  const names = `listApps create_branch list_branches listTestSuites getTestSuite create_test_suite update_test_suite delete_test_suite
    replay_test_suite record_sandbox_test replay_sandbox_test get_session_report scaffold_pipeline_workflow`;
  expect(tools.map(({ name }) => name)).toEqual(expect.arrayContaining(names.split(/\s+/)));

  const [{ app_id }] = await call('listApps', { app_name_hint: 'shop' });
  const { branch_id } = await call('create_branch', { app_name_hint: 'shop', name: '--work' });
  expect(await call('list_branches', { app_id })).toMatchObject([{ name: 'main' }, { name: '--work' }]);
  const create = (step, ...more) =>
    call(
      'create_test_suite',
      { branch_id, name: 'a', labels: ['x'], base_path: service.url, steps_json: JSON.stringify([step]) },
      ...more,
    );
  expect(await create(get('/a'), true)).toMatchObject({ ok: false, violations: [{ rule: 'response-required' }] });
  const { suite_id } = await create(get('/a', 200, { response: { status: 200 } }));

  const suite = await call('getTestSuite', { suite_id });
  expect(suite).toEqual((await work.run(['get-test-suite', '--suite-id', suite_id, '--json'])).json);
  await call('update_test_suite', {
    suite_id,
    app_url: service.url,
    description: 'new',
    steps_json: JSON.stringify(suite.steps),
  });
  expect(
    await call('replay_test_suite', { suite_ids: [suite_id], app_url: service.url, header: 'X-A: 1' }),
  ).toMatchObject({ status: 'all_passed' });
  expect(service.requests.at(-1).headers['x-a']).toBe('1');
  expect(await call('replay_test_suite', { suiteid: suite_id, app_url: service.url }, true)).toContain('suiteid');

  const start = { app_command: 'node app.mjs', app_url: `http://127.0.0.1:${port}` };
  expect((await call('record_sandbox_test', { suite_id, ...start })).per_suite).toMatchObject([{ linked: true }]);
  const replayed = await call('replay_sandbox_test', { branch_id, ...start });
  expect(replayed).toMatchObject({ kind: 'sandbox_run', status: 'all_passed' });
  expect(await call('get_session_report', { test_run_id: replayed.test_run_id })).toEqual(replayed);
  expect(await call('listTestSuites', { branch_id })).toMatchObject([
    { labels: ['x'], description: 'new', linked: true },
  ]);
  expect(await call('scaffold_pipeline_workflow', { ...start, install_from: './reprise.tgz' })).toHaveProperty(
    'file_path',
  );
  expect(await call('delete_test_suite', { suite_id })).toEqual({ deleted: true });

  work.write('spec.json', { openapi: '3.0.0', paths: { '/a': { get: { responses: { 200: {}, 404: {} } } } } });
  expect(await call('generate_and_wait', { spec: 'spec.json', app_url: service.url })).toMatchObject({
    ok: true,
    files: ['reprise/tests/a.yaml'],
  });
  expect((await call('get_coverage_gaps', { spec: 'spec.json' })).coverage).toMatchObject({
    percentage: 100,
    next_steps: [{ endpoint: 'GET /a' }],
  });

  expect(progress).toEqual(expect.arrayContaining(['app_ready', 'step: a: get /a: passed']));
  expect(notProtocol).toEqual([]);
});
