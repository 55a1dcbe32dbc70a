import { project } from './cli.js';
import { serve } from './server.js';

/** Answers with the `status`, `body` (or `hex` bytes), `type` and `header` lines that the query names. */
function answer({ url }, res) {
  const query = new URL(url, 'http://localhost').searchParams;
  res.statusCode = Number(query.get('status') ?? 200);
  res.setHeader('content-type', query.get('type') ?? 'application/json');
  if (query.has('header')) res.setHeader('X-Tag', query.getAll('header'));
  res.end(query.has('hex') ? Buffer.from(query.get('hex'), 'hex') : (query.get('body') ?? '{}'));
}

/** A step to which the app answers as told. */
export function answered(reply, fields = {}) {
  return { url: `/answer?${new URLSearchParams(typeof reply === 'string' ? { body: reply } : reply)}`, ...fields };
}

/** Runs suites (values, or YAML text) in one process. Each result is a `per_suite` entry with its `failures`. */
export async function runAll(suites, { args = [], env, files } = {}) {
  const app = await serve(answer);
  const paths = suites.map((_suite, index) => `reprise/tests/${String(index).padStart(4, '0')}.yaml`);
  const { run } = project({ ...files, ...Object.fromEntries(paths.map((path, index) => [path, suites[index]])) });
  const { code, stdout, stderr } = await run(['test-suite', '--base-url', app.url, '--json', ...args], { env });
  const report = stdout.startsWith('{') ? JSON.parse(stdout) : {};
  if (report.per_suite?.length !== suites.length) throw new Error(`The suites did not run:\n${stdout}${stderr}`);
  const results = report.per_suite.map((suite) => {
    const steps = (report.failed_steps ?? []).filter(({ suite_id }) => suite_id === suite.suite_id);
    const failures = steps.flatMap((step) => step.assertion_failures);
    return { ...suite, failures, error: failures.map(({ error }) => error).join('; ') };
  });
  return { code, results, requests: app.requests };
}
