import { percentDecoded } from '../../system/escapes.ts';
import type { Operation } from '../openapi/operations.ts';

/** Stands in a path for a value that is known only when the step runs. It fits a parameter, and never a literal. */
export const UNKNOWN = '\u{f8f0}';

const segmentsOf = (path: string) => path.replace(/\/+$/, '').split('/');

/** Finds the operation of a request. `appPath` is the path of the base URL. */
export function operationFinder(
  operations: readonly Operation[],
  appPath = '',
): (method: string, path: string) => Operation | undefined {
  // 0 for a literal, 1 for a mixed segment, 2 for a parameter: the earliest literal wins.
  const rankOf = (path: string) =>
    segmentsOf(path)
      .map((segment) => (/^\{[^}]*\}$/.test(segment) ? 2 : Number(segment.includes('{'))))
      .join('');
  const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const table = operations
    .map((operation) => {
      const own = segmentsOf(operation.path)
        .join('/')
        .split(/\{[^}]*\}/)
        .map(literal)
        .join('[^/]+');
      const bases = [...operation.basePaths, appPath, ...operation.basePaths.map((base) => appPath + base), ''];
      return {
        operation,
        rank: rankOf(operation.path),
        patterns: bases.map((base) => new RegExp(`^${literal(base)}${own}$`)),
      };
    })
    .sort((a, b) => a.rank.localeCompare(b.rank));
  return (method, path) => {
    const decoded = segmentsOf(path)
      .map((segment) => percentDecoded(segment).replaceAll('/', '%2F'))
      .join('/');
    const fitting = table.filter(
      ({ operation, patterns }) => operation.method === method && patterns.some((pattern) => pattern.test(decoded)),
    );
    // Under the spec's own base path first: /v1/users is not /{tenant}/users.
    return (fitting.find(({ patterns }) => patterns[0]?.test(decoded)) ?? fitting[0])?.operation;
  };
}
