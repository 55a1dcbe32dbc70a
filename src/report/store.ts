import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseJson, stringifyJson } from '../json/text.ts';
import { isObject } from '../json/value.ts';
import { CannotRun, reasonOf } from '../system/errors.ts';
import { cannotWrite, HOME, makeIgnoredFolder } from '../system/files.ts';
import { renderHtml } from './html/page.ts';
import { reportDocument } from './json.ts';
import { renderJUnit } from './junit.ts';
import { REPORT_FORMAT_VERSION, type RunReport } from './model.ts';

const REPORTS = join(HOME, 'reports');

/** Called before a run, so that a folder that cannot be written stops it before any request. */
export function prepareReports(): void {
  makeIgnoredFolder(REPORTS);
}

/** Writes a run's three files. They appear together or not at all. */
export function saveReport(report: RunReport, verbose: boolean): void {
  const folder = join(REPORTS, report.test_run_id);
  const temporary = join(REPORTS, `.${report.test_run_id}`);
  try {
    mkdirSync(temporary, { recursive: true });
    writeFileSync(join(temporary, 'report.json'), `${stringifyJson(reportDocument(report, verbose), 2)}\n`);
    writeFileSync(join(temporary, 'junit.xml'), renderJUnit(report));
    writeFileSync(join(temporary, 'report.html'), renderHtml(report));
    renameSync(temporary, folder);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary, { recursive: true });
    throw cannotWrite(folder, error);
  }
}

export function reportUrl(id: string): string {
  return pathToFileURL(join(REPORTS, id, 'report.html')).href;
}

/** The newest first. */
export function savedRunIds(): string[] {
  const names = existsSync(REPORTS) ? readdirSync(REPORTS) : [];
  const ids = names.filter((name) => !name.startsWith('.') && existsSync(join(REPORTS, name, 'report.json')));
  return ids.sort().reverse();
}

export function readReport(id: string): RunReport {
  const path = join(REPORTS, id, 'report.json');
  try {
    return parseReport(readFileSync(path, 'utf8').replace(/^\ufeff/, ''));
  } catch (error) {
    throw new CannotRun(`cannot read ${path}: ${reasonOf(error)}.`);
  }
}

export function parseReport(text: string): RunReport {
  const data = parseJson(text);
  const version = isObject(data) ? data.format_version : undefined;
  if (typeof version === 'number' && version > REPORT_FORMAT_VERSION) {
    throw new Error(
      `it has format version ${version}, and this Reprise reads up to ${REPORT_FORMAT_VERSION}. Upgrade Reprise`,
    );
  }
  const isWhole =
    isObject(data) &&
    typeof version === 'number' &&
    ['test_run_id', 'kind', 'status', 'started_at'].every((key) => typeof data[key] === 'string') &&
    Array.isArray(data.per_suite) &&
    data.per_suite.every((suite) => isObject(suite) && Array.isArray(suite.steps));
  if (!isWhole) throw new Error('it is damaged, or not a Reprise report. Delete its folder');
  return data as unknown as RunReport;
}
