import type { AnyNode } from 'acorn';
import { checksIn, isOldStyleCheck } from './checks.ts';
import { assignedBy, declaredBy, isFunction, memberName, mutatedBy, nodesIn } from './syntax.ts';

/** Postman's own objects are changed by every setter and every old-style check. */
const isScriptsOwn = (name: string) => !/^(?:pm|postman|tests)$/.test(name);

/** The names of one script: those of its variables, its functions and its old-style checks. */
export class ScriptNames {
  /** The script's functions that check or change something outside themselves. */
  private readonly helpers = new Map<string, AnyNode>();
  private readonly checks: (string | undefined)[];

  constructor(script: AnyNode) {
    this.checks = checksIn(script).flatMap((check) => (isOldStyleCheck(check) ? [memberName(check.left)] : []));
    for (const node of nodesIn(script)) {
      if (node.type !== 'FunctionDeclaration' && node.type !== 'VariableDeclarator') continue;
      const fn = node.type === 'VariableDeclarator' ? (node.init ?? undefined) : node;
      if (node.id?.type === 'Identifier' && isFunction(fn) && (checksIn(fn).length > 0 || changes(fn).length > 0))
        this.helpers.set(node.id.name, fn);
    }
  }

  isRepeated(check: string | undefined): boolean {
    return check !== undefined && this.checks.indexOf(check) !== this.checks.lastIndexOf(check);
  }

  helpersCalledBy(node: AnyNode): string[] {
    return nodesIn(node).flatMap((inner) =>
      inner.type === 'Identifier' && this.helpers.has(inner.name) ? inner.name : [],
    );
  }

  /** Every name that may have another value after the statement. */
  changedBy(node: AnyNode): string[] {
    const helpers = this.helpersCalledBy(node).flatMap((name) => this.helpers.get(name) ?? []);
    return [...declaredBy(node), ...[node, ...helpers].flatMap(changes)];
  }

  /** The names that a declaration sets, if it does nothing else. Such a line is needed only where they are read. */
  onlyDefined(node: AnyNode): string[] | undefined {
    const isDeclaration = node.type === 'VariableDeclaration' || node.type === 'FunctionDeclaration';
    const doesMore = changes(node).length > 0 || checksIn(node).length > 0 || this.helpersCalledBy(node).length > 0;
    return isDeclaration && !doesMore ? declaredBy(node) : undefined;
  }
}

const changes = (node: AnyNode) => [...assignedBy(node), ...mutatedBy(node)].filter(isScriptsOwn);
