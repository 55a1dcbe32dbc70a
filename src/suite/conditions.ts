import type { JsonObject } from '../json/value.ts';
import { numberOf, textOf } from './fields.ts';
import type { Conditions } from './model.ts';
import type { Complain } from './source.ts';
import { parseTemplate, wholePlaceholder } from './template.ts';

export const NO_REASON = 'marked with "skip"';

/** The `skip`, `when` and `delay` of a suite or a step. */
export function readConditions({ skip, when, delay }: JsonObject, complain: Complain): Conditions {
  // "{{a}} == b" would be a text that is never empty, and so always true.
  if (typeof when === 'string' && wholePlaceholder(parseTemplate(when.trim())) === undefined) {
    complain(
      '"when" takes one placeholder, such as "{{is_admin}}". For a comparison, set it with a generator.',
      'when',
    );
  }
  // Each of these reads as a switch, and would be taken for a reason.
  if (
    typeof skip === 'string' &&
    (/^\s*(?:false|no|off|0)?\s*$/i.test(skip) || wholePlaceholder(parseTemplate(skip)))
  ) {
    complain('"skip" takes true, false or a reason. To decide by a variable, use when: "{{name}}".', 'skip');
  }
  return {
    skip: skip === true ? NO_REASON : skip === false ? undefined : textOf(skip),
    when: typeof when === 'string' ? when.trim() : typeof when === 'boolean' ? when : undefined,
    delay: numberOf(delay) || undefined,
  };
}
