import type { JsonObject } from '../../../json/value.ts';
import type { Surroundings } from './terms.ts';

interface Line {
  code: string;
  /** The names that it sets, if that is all it does. */
  defines?: string[] | undefined;
  edge?: 'opens' | 'closes';
}

/** The stand-ins for Postman's own functions. A function gets those that it calls. */
const HELPERS: Record<string, string> = {
  test: `test(name, run) { try { run() } catch (error) { failed.push(name + ': ' + (error?.message ?? error)) } }`,
  check: 'check(line, holds) { if (!holds) throw new Error(line) }',
  has: `has: (all, part) => (typeof all === 'string' ? Boolean(part.test?.(all) ?? all.includes(part)) : all.has(part))`,
  kind: 'kind: (value) => Object.prototype.toString.call(value).slice(8, -1).toLowerCase()',
  same: `same: (a, b) => a === b || (/array|object/.test(pm.kind(a)) && pm.kind(a) === pm.kind(b) &&
      Object.keys(a).length === Object.keys(b).length && Object.keys(a).every((key) => key in b && pm.same(a[key], b[key])))`,
};

/** What is left of a script when its assertions and extracts are taken out. It becomes one custom function. */
export class Remainder {
  private lines: Line[] = [];

  add(code: string, defines?: string[]): void {
    // The next line may start with a bracket, which would go on with this one.
    this.lines.push({ code: /[;}]$/.test(code) ? code : `${code};`, defines });
  }

  block(opening: string, closing: string, fill: () => void): void {
    this.lines.push({ code: opening, edge: 'opens' });
    fill();
    this.lines.push({ code: closing, edge: 'closes' });
  }

  mentions(words: string[]): boolean {
    this.prune();
    return this.lines.some(({ code }) => words.some((word) => code.includes(word)));
  }

  assertion(req: string, res: string, kindOf: Surroundings['kindOf']): JsonObject {
    this.prune();
    const script = this.indented();
    const variables = new Set([...script.matchAll(/\bpm\.values\.([\p{L}\d_]+)/gu)].map(([, name = '']) => name));
    const values = [...variables].map((name) =>
      /^(?:text|stringified)$/.test(kindOf(name) ?? '') ? `${name}: "{{${name}}}"` : `${name}: {{${name}}}`,
    );
    const isCalled = (name: string) =>
      name === 'test' || script.includes(`pm.${name}(`) || (name === 'kind' && script.includes('pm.same('));
    const members = [
      ...(values.length > 0 ? [`values: { ${values.join(', ')} }`] : []),
      ...Object.entries(HELPERS).flatMap(([name, code]) => (isCalled(name) ? code : [])),
    ];
    const expected = `function (${req}, ${res}) {
  const tests = {}, failed = [];
  const pm = {
${members.map((member) => `    ${member},`).join('\n')}
  };
  pm.test('the script', () => {
${script}
  });
  failed.push(...Object.keys(tests).filter((name) => !tests[name]));
  return { passed: failed.length === 0, message: failed.join('; ') };
}`;
    return { type: 'custom_functions', expected };
  }

  /** Takes out the names that nothing reads, and the blocks that this leaves empty. */
  private prune(): void {
    const isRead = (name: string, line: Line) =>
      this.lines.some((other) => other !== line && other.code.split(/[^\p{L}\d_$]+/u).includes(name));
    for (let before = Infinity; this.lines.length < before; ) {
      before = this.lines.length;
      this.lines = this.lines
        .filter((line) => line.defines?.some((name) => isRead(name, line)) ?? true)
        .filter(({ edge }, index, all) => {
          if (edge === 'opens') return all[index + 1]?.edge !== 'closes';
          return edge !== 'closes' || all[index - 1]?.edge !== 'opens';
        });
    }
  }

  private indented(): string {
    let depth = 2;
    const lines = this.lines.map(({ code, edge }) => {
      if (edge === 'closes') depth--;
      const margin = '  '.repeat(depth);
      if (edge === 'opens') depth++;
      // A line break inside a template or a continued string is part of its text.
      return margin + (/`|\\\n/.test(code) ? code : code.replace(/\s*\n/g, `\n${margin}`));
    });
    return lines.join('\n');
  }
}
