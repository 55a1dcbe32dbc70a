import { parse } from 'acorn';

/** The places that can be mutated in the text of a CommonJS file. */
export function sitesIn(file, text) {
  const inBytes = (offset) => Buffer.byteLength(text.slice(0, offset));
  const program = parse(text, { ecmaVersion: 'latest', locations: true, allowReturnOutsideFunction: true });
  return [...walk(program)].flatMap(sitesOf).map(({ kind, parts }) => {
    const { line, column } = parts[0].loc.start;
    return { file, line, column: column + 1, kind, spans: parts.map(({ start, end }) => [start, end].map(inBytes)) };
  });
}

function* walk(node) {
  // TypeScript writes a call of an imported function as `(0, module.name)()`, where changing the zero does nothing.
  if (node.type === 'SequenceExpression' && node.expressions[0].value === 0) return;
  yield node;
  for (const child of Object.values(node).flat()) if (child?.type) yield* walk(child);
}

function sitesOf(node) {
  switch (node.type) {
    case 'IfStatement':
    case 'ConditionalExpression':
      return { kind: 'condition', parts: [node.test] };
    case 'ExpressionStatement':
    case 'ReturnStatement':
    case 'ThrowStatement':
      return { kind: 'statement', parts: [node] };
    case 'CallExpression':
    case 'NewExpression':
      return node.arguments
        .slice(1)
        .map((second, index) => ({ kind: 'arguments', parts: [node.arguments[index], second] }));
    case 'Literal':
      return { kind: 'constant', parts: [node] };
    default:
      return [];
  }
}
