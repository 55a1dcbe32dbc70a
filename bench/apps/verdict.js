const LONGEST_REASON = 400;

/**
 * Reads how a run of Reprise with `--json` ended, as `{ verdict, reason }`.
 *
 * | `verdict` | When |
 * | green     | It exited with 0, which is all that a CI job looks at. |
 * | red       | It reported a failure, or was still running at its time limit. |
 * | error     | Anything else. A crash of Reprise must not pass for a bug that it found. |
 */
export function readVerdict({ code, stdout, stderr, timedOut }) {
  const report = parse(stdout);
  const blindSpots = report?.blind_spots;
  if (code === 0) return { verdict: 'green', blindSpots };
  if (timedOut) return { verdict: 'red', reason: 'the run did not end in time' };
  if (code === 1 && report?.status === 'has_failures') {
    return { verdict: 'red', reason: firstFailure(report).slice(0, LONGEST_REASON), blindSpots };
  }
  return { verdict: 'error', reason: `exit code ${code}: ${report?.error ?? stderr.slice(-LONGEST_REASON)}` };
}

function parse(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function firstFailure({ failed_steps: [step] = [] }) {
  if (!step) return 'a suite failed';
  const [mismatch] = step.mock_mismatches ?? [];
  return `${step.step_name}: ${mismatch ? `${mismatch.kind}: ${mismatch.call}` : step.error}`;
}
