import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseJson } from '../json/text.ts';
import { isObject } from '../json/value.ts';
import { CannotRun, reasonOf } from '../system/errors.ts';
import { cannotWrite, HOME, makeIgnoredFolder } from '../system/files.ts';
import { htmlPieces } from './html/page.ts';
import { jsonPieces, reportDocument } from './json.ts';
import { junitPieces } from './junit.ts';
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
    writePieces(join(temporary, 'report.json'), jsonPieces(reportDocument(report, verbose)));
    writePieces(join(temporary, 'junit.xml'), junitPieces(report));
    writePieces(join(temporary, 'report.html'), htmlPieces(report));
    renameSync(temporary, folder);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary, { recursive: true });
    throw cannotWrite(folder, error);
  }
}

function writePieces(path: string, pieces: Iterable<string>): void {
  let waiting = '';
  for (const piece of pieces) {
    waiting += piece;
    if (waiting.length < 2 ** 16) continue;
    appendFileSync(path, waiting);
    waiting = '';
  }
  appendFileSync(path, waiting);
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
