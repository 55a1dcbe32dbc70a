import type { Json } from '../../json/value.ts';
import type { Assertion } from '../../suite/model.ts';
import type { HttpRequest, HttpResponse } from '../http/message.ts';
import type { Values } from '../scope.ts';

export interface CheckInput {
  assertion: Assertion;
  values: Values;
  request: HttpRequest;
  response: HttpResponse;
}

/** What a check saw. The caller applies `not` and, only on a failure, makes the words. */
export interface Outcome {
  holds: boolean;
  /** "{subject} should {verb} {expected}". */
  subject: string;
  verb: string;
  expected: Json | undefined;
  /** Undefined means missing. */
  actual: Json | undefined;
  /** Show the values as plain text instead of JSON. */
  plain?: boolean;
  /** More about a failure, or how to mend it. */
  detail?: string | undefined;
  /** The question has no answer, as for a missing path, so `not` cannot make it pass. */
  unanswerable?: boolean;
}

export type Check = (input: CheckInput) => Outcome | Promise<Outcome>;
