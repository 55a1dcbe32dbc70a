import { asText } from '../json/text.ts';
import { isObject, type Json, mapValues } from '../json/value.ts';
import { type Header, type HttpRequest, type HttpResponse, headerMap } from '../runner/http/message.ts';
import type { Failure, StepResult } from '../runner/results.ts';
import { assertionDocument } from '../suite/document.ts';
import { locate } from '../suite/locate.ts';
import { type Step, type Suite, stepId, suiteId } from '../suite/model.ts';
import type { Secrets } from '../system/secrets.ts';
import { clip, formatSize } from '../system/words.ts';
import { curlLine } from './curl.ts';
import type { FailedStep, FailureReport, RequestReport, ResponseReport, StepReport } from './model.ts';

const LINE_LIMIT = 2000;

/** Turns step results into report data. Text is masked first and cut second, so no part of a secret is left. */
export class StepWriter {
  constructor(
    private readonly secrets: Secrets,
    /** The run's TLS options, as curl spells them. */
    private readonly curlFlags: readonly string[],
  ) {}

  text(text: string, limit = LINE_LIMIT): string {
    return this.secrets.mask(text, limit);
  }

  /** `bodyLimit` is 0 to leave the request and the response out. */
  summary({ step, status, request, response, skipReason, durationMs }: StepResult, bodyLimit: number): StepReport {
    const report: StepReport = {
      step_name: this.text(step.name),
      status,
      method: step.method,
      url: this.text(request?.url ?? step.url),
      actual_status: response?.status ?? null,
      duration_ms: Math.round(durationMs * 10) / 10,
    };
    if (status === 'skipped') report.reason = this.text(skipReason ?? '');
    if (status === 'passed' && bodyLimit > 0) Object.assign(report, this.exchange(request, response, bodyLimit));
    return report;
  }

  async failed(suite: Suite, result: StepResult, bodyLimit: number): Promise<FailedStep> {
    const { step, index, request, response } = result;
    const { file, line } = await locate(step.at);
    const failures: FailureReport[] = [];
    for (const failure of result.failures) failures.push(await this.failure(failure, bodyLimit));
    const flags = [...(step.followRedirects ? ['-L'] : []), ...this.curlFlags];
    return {
      suite_id: suiteId(suite),
      suite_name: this.text(suite.name),
      step_id: stepId(step, index),
      step_name: this.text(step.name),
      step_index: index,
      file,
      line,
      method: step.method,
      url: this.text(request?.url ?? step.url),
      expected_status: expectedStatus(result),
      actual_status: response?.status ?? null,
      diff: failures.map(diffOf).filter(Boolean).join('\n'),
      error: failures.map(({ error }) => error).join('; '),
      assertion_failures: failures,
      authored_assertions: step.assert.map((assertion) =>
        mapValues(assertionDocument(assertion), (field) => this.value(field)),
      ),
      authored_response_body: this.text(step.response?.body ?? '', bodyLimit),
      ...this.exchange(request, response, bodyLimit),
      ...(request && { curl: curlLine(request, flags, this.secrets) }),
    };
  }

  private value(value: Json): Json {
    if (Array.isArray(value)) return value.map((item) => this.value(item));
    if (isObject(value)) {
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [this.secrets.mask(key), this.value(item)]));
    }
    const masked = this.secrets.mask(asText(value));
    return masked === asText(value) ? value : masked;
  }

  private async failure({ type, key = '', expected = '', actual = '', message, blame, at }: Failure, limit: number) {
    const { file, line, source } = await locate(at);
    return {
      type,
      key: this.text(key),
      expected: this.text(expected, limit),
      actual: this.text(actual, limit),
      error: this.text(message),
      blame,
      file,
      line,
      source: clip(this.secrets.maskSource(source), 240),
    };
  }

  private exchange(request: HttpRequest | undefined, response: HttpResponse | undefined, limit: number) {
    return {
      ...(request && { request: this.request(request, limit) }),
      ...(response && { response: this.response(response, limit) }),
    };
  }

  private request({ method, url, headers, body, parts, file }: HttpRequest, limit: number): RequestReport {
    const ofParts = parts?.map((part) => `${part.name}: ${part.text ?? `(the file ${part.file})`}`).join('\n');
    const text = ofParts ?? (file === undefined ? body?.toString() : `(the file ${file})`);
    return { method, url: this.text(url), headers: this.headers(headers), body: this.text(text ?? '', limit) };
  }

  private response(response: HttpResponse, limit: number): ResponseReport {
    const { status, headers, bytes } = response;
    const body = response.isBinary ? `(${formatSize(bytes.length)} of binary data)` : this.text(response.text, limit);
    return { status, headers: this.headers(headers), body };
  }

  private headers(headers: readonly Header[]): Record<string, string> {
    const shown = headers.map(([name, value]): Header => [this.text(name), this.secrets.maskHeader(name, value)]);
    return mapValues(headerMap(shown), (value) => clip(value, LINE_LIMIT));
  }
}

function expectedStatus({ step, failures }: StepResult): number | null {
  const failed = failures.find(({ type }) => type === 'status_code')?.expected;
  return [failed, authoredStatus(step)].map(Number).find((status) => status >= 100) ?? null;
}

function authoredStatus(step: Step): Json | undefined {
  return step.assert.find(({ type, not }) => type === 'status_code' && !not)?.expected ?? step.response?.status;
}

function diffOf({ type, key, expected, actual }: FailureReport): string {
  if (expected === '') return '';
  return `${key || type}\n- expected: ${clip(expected, LINE_LIMIT)}\n+ actual:   ${clip(actual, LINE_LIMIT)}`;
}
