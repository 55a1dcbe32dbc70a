import { numberFromText } from '../value.ts';
import { foldArgument, type Token } from './fold.ts';
import { callFunction } from './functions.ts';
import { literal, type Operand, pathOperand } from './operand.ts';
import { METHODS } from './operators.ts';
import { PathError, parsePath, QUOTED, type Segment, splitBracket, unquote } from './parse.ts';
import type { Filters } from './select.ts';

/** Operands call one another, so a longer or deeper filter could exhaust the stack. */
const MAX_TOKENS = 2000;
const MAX_DEPTH = 20;

const TOKEN = new RegExp(
  [
    `(?<text>${QUOTED})`,
    '(?<path>[@$])',
    String.raw`(?<number>\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)`,
    String.raw`(?<word>true|false|null)\b`,
    String.raw`(?<call>[a-zA-Z]\w*)\(`,
    String.raw`(?<tilde>=~\s*)?(?<=[~(]\s{0,3})/(?<pattern>(?:[^/\\]|\\.)+)/(?<flags>[imsu]*)`,
    String.raw`(?<operator>[=!]==?|[<>]=?|&&|\|\||[-+*/%!()]|\.(?:${Object.keys(METHODS).join('|')})(?=\())`,
    String.raw`\s+`,
  ].join('|'),
  'suy',
);

const NAME_CHAR = String.raw`(?:[\w$]|[^\p{ASCII}\s])`;
/** A hyphen before a letter is part of the name, so `@.a-1` subtracts. A name before `(` is a method. */
const NAME = String.raw`${NAME_CHAR}+(?:-\p{L}(?:(?!\$)${NAME_CHAR})*)*(?!${NAME_CHAR}|\()`;
/** One segment of a path; of a bracket, only what stands in front of it. */
const SEGMENT = new RegExp(String.raw`[ \t\n\r]*(?:\.\.?(?:${NAME}|\*)|(?<bracket>\.\.|)(?=\[))`, 'uy');

type CompileFilters = (segments: readonly Segment[], depth: number) => Filters;

/**
 * Cuts a filter into operands and operators. A path and a function call are one operand each, so
 * `count(@.a[?@ > 1]) == 2` has three tokens. The filters inside a path are given to `compileFilters`.
 */
export function tokenize(expression: string, depth: number, compileFilters: CompileFilters): Token[] {
  return new Tokenizer(expression, compileFilters).readTokens(depth, false);
}

class Tokenizer {
  private index = 0;
  private count = 0;

  constructor(
    private readonly expression: string,
    private readonly compileFilters: CompileFilters,
  ) {}

  /** Reads to the end of the filter, or to the comma or the parenthesis that ends an argument. */
  readTokens(depth: number, isArgument: boolean): Token[] {
    if (depth >= MAX_DEPTH) {
      throw new PathError(`filters and functions are nested deeper than the limit of ${MAX_DEPTH} levels`);
    }
    const tokens: Token[] = [];
    let open = 0;
    while (this.index < this.expression.length) {
      const next = this.expression[this.index];
      if (isArgument && open === 0 && (next === ',' || next === ')')) break;
      if (next === '(') open++;
      if (next === ')') open--;
      const read = this.readNext(depth);
      tokens.push(...read);
      this.count += read.length;
      if (this.count > MAX_TOKENS) {
        throw new PathError(`the filter is longer than the limit of ${MAX_TOKENS} values and operators`);
      }
    }
    return tokens;
  }

  private readNext(depth: number): Token[] {
    const token = this.take(TOKEN);
    if (!token) throw new PathError(`the filter cannot be read from "${this.expression.slice(this.index)}"`);
    const { text, path, number, word, call, tilde, pattern, flags, operator } = token;
    if (text !== undefined) return [literal(text, unquote(text))];
    if (path !== undefined) return [this.readPath(path, depth)];
    if (number !== undefined) return [literal(number, numberFromText(number))];
    if (word !== undefined) return [literal(word, JSON.parse(word))];
    if (call !== undefined) return [callFunction(call, this.readArguments(call, depth + 1))];
    if (pattern === undefined) return operator ? [operator] : [];
    const operand = patternOperand(pattern, flags);
    return tilde ? ['.match', '(', operand, ')'] : [operand];
  }

  private readPath(identifier: string, depth: number): Operand {
    const start = this.index;
    for (let segment = this.take(SEGMENT); segment; segment = this.take(SEGMENT)) {
      if (segment.bracket !== undefined) this.index = splitBracket(this.expression, this.index).end;
    }
    const written = this.expression.slice(start, this.index);
    const segments = parsePath(`$${written}`);
    return pathOperand(identifier + written, segments, this.compileFilters(segments, depth + 1));
  }

  private readArguments(name: string, depth: number): Operand[] {
    const given: Operand[] = [];
    for (;;) {
      const argument = foldArgument(this.readTokens(depth, true));
      if (!argument) throw new PathError(`each argument of ${name}() must be one path, literal or function call`);
      given.push(argument);
      const separator = this.expression[this.index++];
      if (separator === ')') return given;
      if (separator !== ',') throw new PathError(`the parenthesis of ${name}( is not closed`);
    }
  }

  /** Moves past what the pattern matches here, and gives its groups. */
  private take(pattern: RegExp): Record<string, string | undefined> | undefined {
    pattern.lastIndex = this.index;
    const groups = pattern.exec(this.expression)?.groups;
    if (groups) this.index = pattern.lastIndex;
    return groups;
  }
}

function patternOperand(source: string, flags: string | undefined): Operand {
  try {
    return literal(`/${source}/`, new RegExp(source, flags));
  } catch {
    throw new PathError(`/${source}/ is not a valid pattern`);
  }
}
