import { isObject, member } from '../value.ts';
import { compileIRegexp, type Reach } from './i-regexp.ts';
import { asMatches, asValue, type Operand, type Reader } from './operand.ts';
import type { Value } from './operators.ts';
import { PathError } from './parse.ts';

// The functions of RFC 9535. Each has one parameter for each argument that it takes in a filter.

type Definition = (...given: Operand[]) => Pick<Operand, 'value' | 'test'>;

const FUNCTIONS: Record<string, Definition> = {
  length(subject) {
    const read = asValue(subject);
    return { value: (item, root) => lengthOf(read(item, root)) };
  },
  count(path) {
    const read = asMatches(path);
    return { value: (item, root) => read(item, root).length };
  },
  match: (subject, pattern) => patternTest(subject, pattern, 'whole'),
  search: (subject, pattern) => patternTest(subject, pattern, 'part'),
  value(path) {
    const read = asMatches(path);
    const value: Reader<Value> = (item, root) => {
      const matches = read(item, root);
      return matches.length === 1 ? matches[0] : undefined;
    };
    return { value };
  },
};

/** Throws a `PathError` for an unknown function, and for arguments of the wrong number or type. */
export function callFunction(name: string, given: Operand[]): Operand {
  const definition = member(FUNCTIONS, name);
  if (!definition) throw new PathError(`${name}() is not a function; there are ${Object.keys(FUNCTIONS).join(', ')}`);
  if (given.length !== definition.length) {
    throw new PathError(`${name}() takes ${definition.length === 1 ? 'one argument' : 'a text and a pattern'}`);
  }
  if (given.some(({ literal }) => literal instanceof RegExp)) {
    throw new PathError(`${name}() takes no /pattern/; write a text in quotes, or use =~`);
  }
  const written = `${name}(${given.map((argument) => argument.written).join(', ')})`;
  return { ...definition(...given), written, isFunction: true };
}

function lengthOf(value: Value): number | undefined {
  if (typeof value === 'string') return [...value].length;
  if (Array.isArray(value)) return value.length;
  return isObject(value) ? Object.keys(value).length : undefined;
}

function patternTest(subject: Operand, pattern: Operand, reach: Reach): Pick<Operand, 'test'> {
  const [readText, readPattern] = [asValue(subject), asValue(pattern)];
  const fixed = typeof pattern.literal === 'string' ? fixedPattern(pattern.written, pattern.literal, reach) : undefined;
  const test: Reader<boolean> = (item, root) => {
    const [text, source] = [readText(item, root), readPattern(item, root)];
    if (typeof text !== 'string' || typeof source !== 'string') return false;
    return (fixed ?? compileIRegexp(source, reach))?.test(text) ?? false;
  };
  return { test };
}

/** The RFC lets a broken pattern match nothing. One that the suite spells out is refused, or `not` would pass on it. */
function fixedPattern(written: string, source: string, reach: Reach): RegExp {
  // The quotes use up one backslash, so that '\.' would match any character.
  const lost = written.match(/\\./gs)?.find((sequence) => '$()*+-.?[]^{|}'.includes(sequence.charAt(1)));
  if (lost) throw new PathError(`in the pattern ${written}, write \\${lost} in place of ${lost}`);
  if (source === '' && reach === 'part') throw new PathError('search() would find the empty pattern in every text');
  const compiled = compileIRegexp(source, reach);
  if (compiled) return compiled;
  throw new PathError(
    `${written} is not an I-Regexp (RFC 9485), which has no \\d, \\w, \\s, (?…) or lazy quantifier; ` +
      'write a class such as [0-9], or use =~ /…/',
  );
}
