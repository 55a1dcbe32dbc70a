import type { AnyNode } from 'acorn';
import { dottedName, nodesIn, rootName } from './syntax.ts';
import { SETTER } from './terms.ts';

// What counts as one check of a script, whether or not it can be carried over.

/** `tests['name'] = …` */
export function isOldStyleCheck(node: AnyNode): node is Extract<AnyNode, { type: 'AssignmentExpression' }> {
  const target = node.type === 'AssignmentExpression' ? node.left : undefined;
  return target?.type === 'MemberExpression' && dottedName(target.object) === 'tests';
}

/** `pm.expect(…).to…` and `pm.response.to…`, and the same from a Chai that the script loaded itself. */
export function isChaiCheck(node: AnyNode): boolean {
  if (node.type !== 'MemberExpression' && node.type !== 'CallExpression') return false;
  if (/^(?:expect|assert|chai)$/.test(rootName(node) ?? '')) return true;
  if (/^pm\.(?:expect|(?:response|request)\.to)$/.test(dottedName(node))) return true;
  return isChaiCheck(node.type === 'MemberExpression' ? node.object : node.callee);
}

export const isCallOf = (node: AnyNode, name: RegExp): node is Extract<AnyNode, { type: 'CallExpression' }> =>
  node.type === 'CallExpression' && name.test(dottedName(node.callee));

export const TEST = /^pm\.test$/;

const isPlainCheck = (node: AnyNode) => isOldStyleCheck(node) || isChaiCheck(node) || node.type === 'ThrowStatement';

/** A `pm.test` with none of the usual checks in it still fails when its code throws, unless it is there to set variables. */
export function isBareTest(node: AnyNode): boolean {
  return isCallOf(node, TEST) && !nodesIn(node).some((inner) => isPlainCheck(inner) || isCallOf(inner, SETTER));
}

export function checksIn(node: AnyNode): AnyNode[] {
  const isCheck = (inner: AnyNode) => isPlainCheck(inner) || isBareTest(inner);
  return nodesIn(node, isCheck).filter(isCheck);
}

/** An estimate, for a script that cannot be parsed. */
export function countChecksInText(code: string): number {
  return code.match(/\btests\s*[[.]|\bpm\.expect\b|\bpm\.response\.to\b/g)?.length ?? 0;
}
