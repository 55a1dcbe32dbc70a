import xpath from 'xpath/xpath.js';
import type { Json } from '../../json/value.ts';
import { parseTemplate, wholePlaceholder } from '../../suite/template.ts';
import { DeadlineError, withDeadline } from '../../system/deadline.ts';
import { reasonOf } from '../../system/errors.ts';
import { AppFault, SuiteFault } from '../faults.ts';
import type { HttpResponse } from '../http/message.ts';
import { renderText } from '../render.ts';
import type { Values } from '../scope.ts';
import { type Markup, markupOf } from './markup.ts';

/** A quoted text, or a placeholder outside one. */
const OPERAND = /'[^']*'|"[^"]*"|\{\{[^{}]*\}\}|<<[^<>]*>>/g;
/** These give the empty text for a node that is missing. */
const TO_TEXT = /^(?:string|normalize-space)\((.+)\)$/s;

/** What an XPath 1.0 expression finds in a body of XML or HTML: a text for each node, or the value that it computes. */
export function atXPath(template: string, response: HttpResponse, values: Values, wantsList: boolean) {
  const { expression, variables } = withVariables(template, values);
  const evaluate = compile(expression, variables);
  const markup = markupOf(response);
  const result = evaluate(markup);
  const subject = `xpath:${renderText(template, values)}`;
  if (Array.isArray(result)) {
    const isList = wantsList || result.length > 1;
    return { subject, isList, value: isList ? result : result[0] };
  }
  const argument = result === '' ? TO_TEXT.exec(expression)?.[1] : undefined;
  const nodes = argument === undefined ? undefined : compile(argument, variables)(markup);
  const isMissing = Number.isNaN(result) || (Array.isArray(nodes) && nodes.length === 0);
  return { subject, isList: false, value: isMissing ? undefined : result };
}

/** XPath has no way to escape a quote, so each value goes in as a variable. `[@id='{{id}}']` becomes `[@id=$v0]`. */
function withVariables(template: string, values: Values) {
  const variables = new Map<string, string>();
  if (wholePlaceholder(parseTemplate(template))) return { expression: renderText(template, values), variables };
  const expression = template.replace(OPERAND, (operand) => {
    const isQuoted = /^['"]/.test(operand);
    const content = isQuoted ? operand.slice(1, -1) : operand;
    const text = renderText(content, values);
    if (text === content) return operand;
    if (!isQuoted && /^-?\d+(?:\.\d+)?$/.test(text)) return text;
    const name = `v${variables.size}`;
    variables.set(name, text);
    return `$${name}`;
  });
  return { expression, variables };
}

function compile(expression: string, variables: ReadonlyMap<string, string>): (markup: Markup) => Json {
  const parsed = blamingTheSuite(() => xpath.parse(expression));
  return ({ document, isHtml, namespaces }) =>
    blamingTheSuite(() => {
      const namespaceOf = (prefix: string) => {
        if (prefix === 'xml' || namespaces.has(prefix)) return namespaces.get(prefix);
        throw new AppFault(`the body declares no prefix "${prefix}"; without one, a name matches in any namespace`);
      };
      const options = { node: document, isHtml, allowAnyNamespaceForNoPrefix: true, namespaces: namespaceOf };
      const result = withDeadline('the XPath', () =>
        parsed.evaluate({ ...options, variables: (name) => variables.get(name) }),
      );
      if (result instanceof xpath.XNodeSet) return result.toArray().map((node) => result.stringForNode(node));
      if (result instanceof xpath.XNumber) return result.numberValue();
      return result instanceof xpath.XBoolean ? result.booleanValue() : result.stringValue();
    });
}

function blamingTheSuite<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof AppFault || error instanceof DeadlineError) throw error;
    throw new SuiteFault(`the XPath is broken: ${reasonOf(error)}. Write XPath 1.0, such as //item[@id='7']/name`);
  }
}
