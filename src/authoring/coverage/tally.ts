import { asText } from '../../json/text.ts';
import type { Coverage } from '../../report/coverage.ts';
import { renderText } from '../../runner/render.ts';
import type { SuiteResult } from '../../runner/results.ts';
import { isStatusAssertion } from '../../suite/assertion-types.ts';
import type { Step, Suite } from '../../suite/model.ts';
import type { Secrets } from '../../system/secrets.ts';
import { SchemaChecker } from '../openapi/check.ts';
import { documentedStatus, type Operation, readOperations } from '../openapi/operations.ts';
import { operationFinder, UNKNOWN } from './match.ts';

const DEFAULT_TARGET = 80;
const MAX_LISTED = 200;

const pathIn = (url: string) => /^(?:\w+:\/\/[^/?]*)?([^?#]*)/.exec(url)?.[1]?.replace(/^\/?/, '/') ?? '/';
const percent = (part: number, whole: number) => (whole === 0 ? 100 : Math.floor((1000 * part) / whole) / 10);

/** What of a spec the suites cover: by what their steps say, or by what happened when they ran. */
export class CoverageTally {
  private readonly operations: Operation[];
  private readonly find: ReturnType<typeof operationFinder>;
  private readonly seen = new Map<Operation, Set<string>>();
  private readonly undocumented = new Set<string>();
  private readonly violations: Coverage['schema_violations'] = [];
  private readonly checker = new SchemaChecker();

  constructor(
    spec: string,
    private readonly secrets: Secrets,
    private readonly appUrl?: URL,
  ) {
    this.operations = readOperations(spec);
    this.find = operationFinder(this.operations, appUrl?.pathname.replace(/\/+$/, ''));
  }

  addSuite({ steps }: Suite): void {
    for (const step of steps) {
      const url = renderText(step.url, { get: () => UNKNOWN }).replace(new RegExp(`^${UNKNOWN}(?=/)`), '');
      if (this.appUrl && URL.canParse(url) && new URL(url).origin !== this.appUrl.origin) continue;
      const operation = this.operationOf(step, pathIn(url));
      if (operation) this.cover(operation, expectedStatus(step, operation));
    }
  }

  /** Only a step that passed covers anything. */
  addResult({ suite, steps }: SuiteResult): void {
    for (const { step, status, request, response } of steps) {
      if (!request || !response || new URL(request.url).origin !== this.appUrl?.origin) continue;
      const operation = this.operationOf(step, pathIn(request.url));
      if (!operation) continue;
      const key = documentedStatus(operation, response.status);
      if (status === 'passed') this.cover(operation, key);
      const schema = key === undefined ? undefined : operation.responses[key]?.schema;
      let errors = key === undefined ? [`the spec has no status ${response.status}`] : [];
      if (schema !== undefined && step.method !== 'HEAD' && response.status !== 204 && response.status !== 304) {
        const isOtherType = !/json|html/.test(response.header('content-type') ?? 'json');
        errors =
          response.json !== undefined
            ? this.checker.breaches(schema, response.json)
            : isOtherType
              ? []
              : ['the body is not JSON'];
      }
      if (errors.length === 0 || this.violations.length >= MAX_LISTED) continue;
      const [suite_name = '', step_name = '', ...masked] = [suite.name, step.name, ...errors.slice(0, 10)].map((text) =>
        this.secrets.mask(text, 500),
      );
      this.violations.push({
        endpoint: operation.endpoint,
        status: response.status,
        suite_name,
        step_name,
        errors: masked,
      });
    }
  }

  result({ minCoverage: target = DEFAULT_TARGET, ci = false }: { minCoverage?: number; ci?: boolean }): Coverage {
    const { operations, seen } = this;
    const statusesOf = ({ responses }: Operation) => Object.keys(responses).filter((status) => status !== 'DEFAULT');
    const gaps = operations.map((operation) => ({
      operation,
      missing: statusesOf(operation).filter((status) => !seen.get(operation)?.has(status)),
    }));
    const total = operations.flatMap(statusesOf).length;
    const covered = total - gaps.flatMap(({ missing }) => missing).length;
    const percentage = percent(seen.size, operations.length);
    const steps = gaps.flatMap(({ operation, missing }) =>
      seen.has(operation) ? missing.map((status) => statusStep(operation, status)) : operationStep(operation),
    );
    return {
      percentage,
      target,
      gap: Math.max(0, Math.round(10 * (target - percentage)) / 10),
      gate_failed: ci && (100 * seen.size) / operations.length < target,
      operations: { covered: seen.size, total: operations.length },
      statuses: { covered, total, percentage: percent(covered, total) },
      next_steps: ['high', 'medium', 'low'].flatMap((priority) => steps.filter((step) => step.priority === priority)),
      schema_violations: this.violations,
      undocumented: [...this.undocumented].slice(0, MAX_LISTED),
    };
  }

  private operationOf({ method, url }: Step, path: string): Operation | undefined {
    const operation = this.find(method, path);
    if (!operation) this.undocumented.add(this.secrets.mask(`${method} ${url.split('?')[0]}`));
    return operation;
  }

  private cover(operation: Operation, status: string | undefined): void {
    this.seen.set(operation, (this.seen.get(operation) ?? new Set<string>()).add(status ?? ''));
  }
}

/** A step that allows several documented statuses proves none of them. */
function expectedStatus({ assert, response }: Step, operation: Operation): string | undefined {
  const written = assert.find(({ type, not }) => isStatusAssertion(type) && !not)?.expected ?? response?.status ?? '';
  const keys = (asText(written).match(/[1-5](?:\d\d|xx)?/gi) ?? []).flatMap((code) =>
    /^\d{3}$/.test(code)
      ? (documentedStatus(operation, Number(code)) ?? [])
      : Object.keys(operation.responses).filter((key) => key[0] === code[0]),
  );
  return new Set(keys).size === 1 ? keys[0] : undefined;
}

type NextStep = Coverage['next_steps'][number];

function operationStep({ method, path, endpoint, responses, body, security }: Operation): NextStep {
  const status = Object.keys(responses).find((key) => /^2\d\d$/.test(key)) ?? '200';
  const needs = [
    path.includes('{') && 'its path values from an earlier step',
    body && 'a body with a per-run value',
    security.length > 0 && 'credentials',
  ].filter(Boolean);
  const step = `{method: ${method}, url: "${path.replace(/\{([^}]*)\}/g, '{{$1}}')}", assert: [{type: status_code, expected: ${status}}]}`;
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

function statusStep({ endpoint }: Operation, status: string): NextStep {
  const hint = `${CAUSES[status] ?? 'Bring about this answer'}, and assert the status ${status}.`;
  return {
    priority: status.startsWith('5') ? 'low' : 'medium',
    action: 'cover_status',
    endpoint,
    reason: `No step covers its documented status ${status}.`,
    hint,
  };
}
