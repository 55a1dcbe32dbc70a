import type { ValueSet } from '../../call.ts';
import type { Dialect } from './dialect.ts';
import { spelling, type Token, tokenize } from './lexer.ts';

const isLiteral = ({ kind }: Token) => kind === 'string' || kind === 'number';

/** The values of each `IN (…)`, whose order means nothing: `a = 1 AND b IN (2, 3)` gives the literals 1 and 2, from 0. */
export function setsIn(sql: string, dialect: Dialect): ValueSet[] {
  if (!/\bin\s*\(/i.test(sql)) return [];
  const tokens = tokenize(sql, dialect);
  const uses = new Map<string, number>();
  for (const { kind, text } of tokens) if (kind === 'parameter') uses.set(text, (uses.get(text) ?? 0) + 1);

  const sets: ValueSet[] = [];
  const counts = { literals: 0, parameters: 0 };
  let open: { list: keyof typeof counts; place: number }[] | undefined;
  for (const [at, token] of tokens.entries()) {
    const word = spelling(token);
    if (word === '?') {
      const list = isLiteral(token) ? 'literals' : 'parameters';
      const isNumbered = token.kind === 'parameter' && token.text !== '?';
      const place = isNumbered ? Number(token.text.slice(1)) - 1 : counts[list]++;
      // A parameter that stands elsewhere too must keep its place.
      if (!isNumbered || uses.get(token.text) === 1) open?.push({ list, place });
    } else if (word === '(' && tokens[at - 1]?.text.toLowerCase() === 'in') open = [];
    else if (word !== ',') {
      for (const list of word === ')' && open ? (['literals', 'parameters'] as const) : []) {
        const places = open?.filter((value) => value.list === list).map(({ place }) => place) ?? [];
        if (places.length > 1) sets.push({ list, places });
      }
      open = undefined;
    }
  }
  return sets;
}
