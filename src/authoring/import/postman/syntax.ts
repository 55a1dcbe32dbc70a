import type { AnyNode } from 'acorn';

// Questions about a piece of JavaScript that have nothing to do with Postman.

const MUTATING_METHOD = /^(?:push|pop|shift|unshift|splice|sort|reverse|fill|add|set|delete|clear)$/;

const isNode = (value: unknown): value is AnyNode =>
  typeof value === 'object' && value !== null && 'type' in value && 'start' in value;

/** A script is read several times, and each reading asks the same of the same nodes. */
function remembered<Answer>(ask: (node: AnyNode) => Answer): (node: AnyNode) => Answer {
  const answers = new WeakMap<AnyNode, Answer>();
  return (node) => {
    const answer = answers.get(node) ?? ask(node);
    answers.set(node, answer);
    return answer;
  };
}

/** In the order of the text. */
export const childrenOf = remembered((node) => {
  const parts: unknown[] = Object.values(node).flat();
  return parts.filter(isNode).sort((a, b) => a.start - b.start);
});

/** The node and everything in it, but for the inside of a node that `stopsAt` picks. */
export function nodesIn(node: AnyNode, stopsAt: (node: AnyNode) => boolean = () => false): AnyNode[] {
  const found: AnyNode[] = [];
  const visit = (inner: AnyNode) => {
    found.push(inner);
    if (!stopsAt(inner)) childrenOf(inner).forEach(visit);
  };
  visit(node);
  return found;
}

export function isFunction(node: AnyNode | undefined): node is Extract<AnyNode, { params: unknown }> {
  return node !== undefined && 'params' in node;
}

/** `a.b.c` for the expression `a?.b.c`, and `a.b()` for a call with no arguments. Empty for anything but such a chain. */
export function dottedName(node: AnyNode): string {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'ChainExpression') return dottedName(node.expression);
  if (node.type === 'CallExpression' && node.arguments.length === 0)
    return dottedName(node.callee).replace(/.$/, '$&()');
  if (node.type !== 'MemberExpression' || node.computed) return '';
  const owner = dottedName(node.object);
  return owner && `${owner}.${dottedName(node.property)}`;
}

/** `b` for `a.b` and for `a['b']`. */
export function memberName(node: AnyNode): string | undefined {
  if (node.type !== 'MemberExpression') return undefined;
  if (!node.computed) return dottedName(node.property);
  return node.property.type === 'Literal' && typeof node.property.value === 'string' ? node.property.value : undefined;
}

/** `a` for `a.b[0].c()`. */
export function rootName(node: AnyNode): string | undefined {
  if (node.type === 'MemberExpression') return rootName(node.object);
  if (node.type === 'CallExpression') return rootName(node.callee);
  if (node.type === 'ChainExpression') return rootName(node.expression);
  return node.type === 'Identifier' ? node.name : undefined;
}

/** `a` and `c` for the pattern `{ a, b: [c = 1] }`. */
function namesInPattern(node: AnyNode): string[] {
  if (node.type === 'Identifier') return [node.name];
  if (node.type === 'MemberExpression') return [];
  if (node.type === 'Property') return namesInPattern(node.value);
  return node.type === 'AssignmentPattern' ? namesInPattern(node.left) : childrenOf(node).flatMap(namesInPattern);
}

/** The names that a statement declares, outside the functions in it. */
export function declaredBy(node: AnyNode): string[] {
  return nodesIn(node, isFunction).flatMap((inner) => {
    if (inner.type === 'CatchClause') return inner.param ? namesInPattern(inner.param) : [];
    const declares = inner.type === 'VariableDeclarator' || inner.type === 'FunctionDeclaration';
    return declares && inner.id ? namesInPattern(inner.id) : [];
  });
}

/** A function's parameters and its own variables. */
export const localsOf = remembered((node) =>
  isFunction(node) ? [...node.params.flatMap(namesInPattern), ...declaredBy(node.body)] : [],
);

/** Finds names in a node and below, without those that belong to a function in it. */
function outerNames(namesAt: (node: AnyNode) => string[]): (node: AnyNode) => string[] {
  const find: (node: AnyNode) => string[] = remembered((node) => {
    const names = new Set([...namesAt(node), ...childrenOf(node).flatMap(find)]);
    for (const own of localsOf(node)) names.delete(own);
    return [...names];
  });
  return find;
}

function targetOf(node: AnyNode): AnyNode | undefined {
  if (node.type === 'UpdateExpression' || (node.type === 'UnaryExpression' && node.operator === 'delete'))
    return node.argument;
  const assigns =
    node.type === 'AssignmentExpression' || node.type === 'ForInStatement' || node.type === 'ForOfStatement';
  return assigns && node.left.type !== 'VariableDeclaration' ? node.left : undefined;
}

/** The names that get a new value, as in `a = 1` and `a++`. */
export const assignedBy = outerNames((inner) => {
  const target = targetOf(inner);
  return target ? namesInPattern(target) : [];
});

/** The names whose value is changed in place, as in `a.b = 1` and `a.sort()`. */
export const mutatedBy = outerNames((inner) => {
  let target = targetOf(inner);
  if (inner.type === 'CallExpression' && MUTATING_METHOD.test(memberName(inner.callee) ?? '')) target = inner.callee;
  const root = target?.type === 'MemberExpression' ? rootName(target) : undefined;
  return root === undefined ? [] : [root];
});

/** Whether a statement can keep the statements after it from running, without failing. */
export function mayJump(node: AnyNode): boolean {
  const holdsItsOwn = (inner: AnyNode) => isFunction(inner) || /^(?:For|While|DoWhile|Switch)/.test(inner.type);
  return (
    nodesIn(node, isFunction).some(({ type }) => type === 'ReturnStatement') ||
    nodesIn(node, holdsItsOwn).some(({ type }) => type === 'BreakStatement' || type === 'ContinueStatement')
  );
}
