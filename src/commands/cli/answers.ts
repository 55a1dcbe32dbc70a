import type { FinishedRun } from '../../flows/run.ts';
import { reportDocument } from '../../report/json.ts';
import { renderJUnit, renderJUnitError } from '../../report/junit.ts';
import { renderText, renderViolations } from '../../report/terminal.ts';
import { describeLocation } from '../../suite/source.ts';
import { CannotRun, Refusal, reasonOf, Unreachable } from '../../system/errors.ts';
import type { Secrets } from '../../system/secrets.ts';
import { printable } from '../../system/terminal.ts';
import type { Answer } from './command.ts';

export function runAnswer({ report, url, problem }: FinishedRun, verbose = false): Answer {
  const { test_run_id, status, passed_suites, failed_suites } = report;
  const error = report.error ?? problem;
  return {
    outcome:
      error !== undefined ? 'trouble' : status === 'all_passed' && !report.coverage?.gate_failed ? 'ok' : 'verdict',
    json: () => reportDocument(report, verbose),
    junit: () => renderJUnit(report),
    text: (paint) => renderText(report, url, { paint, verbose }),
    problem,
    done: {
      ok: report.error === undefined && url !== undefined,
      test_run_id,
      status,
      passed_suites,
      failed_suites,
      error: error ?? '',
    },
  };
}

/** Whatever was thrown, in words. A refusal is a verdict and goes to stdout; any other trouble goes to stderr. */
export function errorAnswer(thrown: unknown, secrets: Secrets, suiteId: string | null): Answer {
  const known = thrown instanceof Refusal || thrown instanceof CannotRun;
  const stack = process.env.REPRISE_DEBUG && thrown instanceof Error ? `\n${thrown.stack}` : '';
  const bug = `${reasonOf(thrown)}. This is a bug in Reprise; REPRISE_DEBUG=1 shows where.${stack}`;
  const error = secrets.mask(known ? thrown.message : bug);
  const done = { ok: false, test_run_id: '', status: 'error', passed_suites: 0, failed_suites: 0, error };
  if (!(thrown instanceof Refusal)) {
    const json = () => ({ ok: false, error });
    const words =
      thrown instanceof Unreachable ? { text: () => `${printable(error)}\n` } : { text: () => '', problem: error };
    return { outcome: 'trouble', json, junit: () => renderJUnitError(error), ...words, done };
  }
  const { violations, help } = thrown;
  const lines = violations.map((violation) => `${describeLocation(violation)}: ${violation.message}`);
  return {
    outcome: 'verdict',
    json: () => ({ ok: false, suite_id: suiteId, error, violations }),
    junit: () => renderJUnitError([error, ...lines].join('\n')),
    text: (paint) =>
      `${[renderViolations(violations, paint), help.trimEnd(), paint.red(printable(error))].filter(Boolean).join('\n\n')}\n`,
    done: { ...done, error: [error, ...lines.slice(0, 10)].join(' ') },
  };
}
