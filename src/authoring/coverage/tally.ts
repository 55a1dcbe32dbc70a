import { asText } from '../../json/text.ts';
import type { Coverage } from '../../report/coverage.ts';
import type { HttpResponse } from '../../runner/http/message.ts';
import { renderText } from '../../runner/render.ts';
import type { SuiteResult } from '../../runner/results.ts';
import { isStatusAssertion } from '../../suite/assertion-types.ts';
import type { Step, Suite } from '../../suite/model.ts';
import type { Secrets } from '../../system/secrets.ts';
import { SchemaChecker } from '../openapi/check.ts';
import { documentedStatus, type Operation, readOperations } from '../openapi/operations.ts';
import { operationFinder, UNKNOWN } from './match.ts';
import { operationStep, statusStep } from './next-steps.ts';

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

  /** A step that is always skipped covers nothing. */
  addSuite({ steps, skip, when }: Suite): void {
    for (const step of skip === undefined && when !== false ? steps : []) {
      if (step.skip !== undefined || step.when === false) continue;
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
      if (status === 'passed') this.cover(operation, documentedStatus(operation, response.status));
      const errors = this.breachesOf(operation, response);
      if (errors.length === 0 || this.violations.length >= MAX_LISTED) continue;
      const mask = (text: string) => this.secrets.mask(text, 500);
      this.violations.push({
        endpoint: operation.endpoint,
        status: response.status,
        suite_name: mask(suite.name),
        step_name: mask(step.name),
        errors: errors.slice(0, 10).map(mask),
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

  private breachesOf(operation: Operation, response: HttpResponse): string[] {
    const { status } = response;
    const key = documentedStatus(operation, status);
    if (key === undefined) return [`the spec has no status ${status}`];
    const schema = operation.responses[key]?.schema;
    if (schema === undefined || operation.method === 'HEAD' || status === 204 || status === 304) return [];
    if (response.json !== undefined) return this.checker.breaches(schema, response.json);
    // The operation may offer other media types, but a page of HTML in the place of JSON is an accident.
    return /json|html/.test(response.header('content-type') ?? 'json') ? ['the body is not JSON'] : [];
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
