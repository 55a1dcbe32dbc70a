import { type App, type Branch, isLive, type StoredSuite } from '../../registry/model.ts';
import { dataTable, time } from '../../registry/pages/parts.ts';
import { appPath, runPath, suitePath } from '../../registry/pages/paths.ts';
import styles from '../../registry/pages/registry.css' with { type: 'text' };
import type { Sliced } from '../../registry/sql/tables.ts';
import { type Content, html, type Markup } from '../../report/html/markup.ts';
import type { Page } from '../../report/html/shell.ts';
import type { RunSummary } from '../../report/json.ts';
import { count, formatDuration } from '../../system/words.ts';

const CHARTED_RUNS = 60;

const page = (title: string, body: Markup): Page => ({ title, body, styles: [styles], scripts: [] });
const link = (path: string, label: Content) => html`<a href="${path}">${label}</a>`;
const toneOf = ({ status }: RunSummary) => (status === 'all_passed' ? 'passed' : 'failed');

export function signInPage(next: string, problem?: string): Page {
  const form = html`
    <form class="panel narrow" method="post" action="/sign-in">
      <h1>Sign in</h1>
      ${problem && html`<p role="alert">${problem}</p>`}
      <label>API key <input type="password" name="key" required autofocus autocomplete="current-password"></label>
      <input type="hidden" name="next" value="${next}">
      <input type="submit" value="Sign in">
    </form>`;
  return { ...page('Sign in', form), hasForm: true };
}

export function errorPage(message: string): Page {
  return page(
    'Error',
    html`<section class="panel"><h1>This page cannot be shown</h1><p>${message}</p>${link('/', 'All apps')}</section>`,
  );
}

export function appsPage(apps: App[]): Page {
  const rows = apps.map((app) => [link(appPath(app.app_id), app.name), time(app.created_at)]);
  return page('Apps', html`<h1>Apps</h1><h2>${count(apps.length, 'app')}</h2>${dataTable(['Name', 'Created'], rows)}`);
}

interface AppView {
  app: App;
  branches: Branch[];
  /** Without one, the page has the runs of all branches and the suites of main. */
  chosen: Branch | undefined;
  runs: Sliced<RunSummary>;
  suites: StoredSuite[];
}

export function appPage({ app, branches, chosen, runs: { items: runs, total }, suites }: AppView): Page {
  const tabs = branches
    .filter(isLive)
    .map(({ branch_id, name }) => link(`${appPath(app.app_id)}?branch_id=${branch_id}`, name));
  const runRows = runs.map((run) => [
    link(runPath(run.test_run_id), time(run.started_at)),
    html`<span class="badge ${toneOf(run)}">${run.error === undefined ? toneOf(run) : 'no verdict'}</span>`,
    `${run.passed_suites}/${count(run.total_suites, 'suite')}`,
    run.kind,
    branches.find(({ branch_id }) => branch_id === run.branch_id)?.name,
    formatDuration(run.duration_ms),
  ]);
  const suiteRows = suites.map((suite) => [
    link(suitePath(suite), suite.name),
    suite.steps.length,
    suite.linked ? 'linked' : 'none',
    time(suite.updated_at),
  ]);
  return page(
    app.name,
    html`
      <section class="panel">
        <h1>${link('/', 'Apps')} / ${app.name}${chosen && ` / ${chosen.name}`}</h1>
        <nav>${link(appPath(app.app_id), 'all branches')}${tabs}</nav>
        ${runs.length > 0 && chart(runs.slice(0, CHARTED_RUNS).reverse())}
      </section>
      <h2>${count(total, 'run')}${total > runs.length && `, the newest ${runs.length}`}</h2>
      ${dataTable(['Started', 'Result', 'Passed', 'Kind', 'Branch', 'Duration'], runRows)}
      <h2>${count(suites.length, 'suite')} on ${chosen?.name ?? 'main'}</h2>
      ${dataTable(['Name', 'Steps', 'Recording', 'Updated'], suiteRows)}`,
  );
}

/** A bar for each run, the oldest first: its colour is the result, and its height the duration. */
function chart(runs: RunSummary[]): Markup {
  const longest = Math.max(1, ...runs.map(({ duration_ms }) => duration_ms));
  const bars = runs.map((run, index) => {
    const height = 15 + (85 * run.duration_ms) / longest;
    const place = html`x="${(100 * index) / CHARTED_RUNS}%" y="${100 - height}%" width="1.3%" height="${height}%"`;
    const result = `${run.passed_suites}/${run.total_suites} passed in ${formatDuration(run.duration_ms)}`;
    const bar = html`<rect class="${toneOf(run)}" ${place} rx="2"><title>${run.started_at}: ${result}</title></rect>`;
    return link(runPath(run.test_run_id), bar);
  });
  return html`<svg class="chart" role="group" aria-label="Runs over time">${bars}</svg>`;
}
