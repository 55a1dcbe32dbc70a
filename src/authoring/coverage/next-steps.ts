import type { Coverage } from '../../report/coverage.ts';
import type { Operation } from '../openapi/operations.ts';

// What to do about each gap.

type NextStep = Coverage['next_steps'][number];

export function operationStep({ method, path, endpoint, responses, body, security }: Operation): NextStep {
  const status = Object.keys(responses).find((key) => /^2\d\d$/.test(key)) ?? '200';
  const needs = [
    path.includes('{') && 'its path values from an earlier step',
    body && 'a body with a per-run value',
    security.length > 0 && 'credentials',
  ].filter(Boolean);
  const url = path.replace(/\{([^}]*)\}/g, '{{$1}}');
  const step = `{method: ${method}, url: "${url}", assert: [{type: status_code, expected: ${status}}]}`;
  return {
    priority: 'high',
    action: 'add_step',
    endpoint,
    reason: 'No step covers this operation.',
    hint: `Add ${step}${needs.length > 0 ? `, with ${needs.join(' and ')}` : ''}.`,
  };
}

const CAUSES: Record<string, string> = {
  400: 'Leave out a required field',
  401: 'Send no credentials',
  403: "Send another user's credentials",
  404: 'Use an id that does not exist, or that was just deleted',
  409: 'Send the same unique value twice',
  422: 'Leave out a required field',
};

export function statusStep({ endpoint }: Operation, status: string): NextStep {
  const hint = `${CAUSES[status] ?? 'Bring about this answer'}, and assert the status ${status}.`;
  return {
    priority: status.startsWith('5') ? 'low' : 'medium',
    action: 'cover_status',
    endpoint,
    reason: `No step covers its documented status ${status}.`,
    hint,
  };
}
