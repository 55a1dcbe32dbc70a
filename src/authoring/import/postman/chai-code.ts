import type { JsonObject } from '../../../json/value.ts';
import { FILLERS } from './chai.ts';
import { COMPARISONS, isInclusion } from './chai-values.ts';
import { Unknown } from './terms.ts';

// Chai's words as conditions in JavaScript, for the checks that no assertion can stand for.

export interface CodeLink {
  word: string;
  /** Undefined for a word that is not called. */
  args: string[] | undefined;
  /** The first argument is a variable that may be a number or the text of one. */
  isLoose: boolean;
}

/** Chai fails a value of the wrong kind with or without `not`, so `needs` is never inverted. */
interface Condition {
  holds: string;
  needs?: string;
}

const FLAGS = /^(?:not|deep|own|any|all|includes?|contains?|length(?:Of)?)$/;

/** `to.have.lengthOf(2)` gives `value?.length !== undefined && value.length === 2`. */
export function chaiCondition(subject: string, links: CodeLink[]): string {
  const flags = new Set<string>();
  const conditions: string[] = [];
  let value = subject;
  for (const link of links) {
    const { word, args } = link;
    if (!args && FLAGS.test(word)) flags.add(isInclusion(word) ? 'include' : word.replace('Of', ''));
    else if (args || !FILLERS.has(word)) {
      const { holds, needs } = args ? called(value, link, flags) : uncalled(value, word);
      conditions.push(...(needs ? [needs] : []), flags.has('not') ? `!(${holds})` : holds);
      // Chai goes on with the property's value.
      if (/property$/i.test(word)) value = `${value}[${args?.[0]}]`;
    }
  }
  if (conditions.length === 0) throw new Unknown();
  return conditions.join(' && ');
}

function uncalled(value: string, word: string): Condition {
  if (/^(?:true|false|null|undefined)$/.test(word)) return { holds: `${value} === ${word}` };
  if (word === 'ok') return { holds: `Boolean(${value})` };
  if (word === 'NaN') return { holds: `Number.isNaN(${value})` };
  if (word === 'exist') return { holds: `${value} != null` };
  if (word !== 'empty') throw new Unknown();
  return { needs: isKind(value, 'string|array|object'), holds: `Object.keys(${value}).length === 0` };
}

const isKind = (value: string, kinds: string) => `/^(${kinds})$/.test(pm.kind(${value}))`;

function called(value: string, { word, args = [], isLoose }: CodeLink, flags: Set<string>): Condition {
  const [first, second] = args;
  if (first === undefined) throw new Unknown();
  const isDeep = flags.has('deep') || word.startsWith('eql');
  const same = (a: string, b: string) => (isDeep ? `pm.same(${a}, ${b})` : `${a} === ${b}`);
  const isFirst = (a: string) => (isLoose ? `(${same(a, first)} || ${a} === String(${first}))` : same(a, first));
  const measured = flags.has('length') ? `${value}.length` : value;
  const isNumber = `typeof ${measured} === 'number'`;

  if (/^(?:eqls?|eq|equals?)$/.test(word)) return { holds: isFirst(value) };
  if (/^an?$/.test(word)) return { holds: `pm.kind(${value}) === ${first}.toLowerCase()` };
  if (Object.hasOwn(COMPARISONS, word)) return { needs: isNumber, holds: `${measured} ${COMPARISONS[word]} ${first}` };
  if (word === 'within' && second)
    return { needs: isNumber, holds: `${measured} >= ${first} && ${measured} <= ${second}` };
  if (word === 'closeTo' && second) return { needs: isNumber, holds: `Math.abs(${value} - ${first}) <= ${second}` };
  if (/^length(?:Of)?$/.test(word))
    return { needs: `${value}.length !== undefined`, holds: `${value}.length == ${first}` };
  if (word === 'match') return { holds: `${first}.test(${value})` };
  if (word === 'satisfy') return { holds: `${first}(${value})` };
  if (word === 'string') return { needs: isKind(value, 'string'), holds: `${value}.includes(${first})` };
  if (word === 'oneOf' && !flags.has('include')) return { holds: `${first}.some(($one) => ${same(value, '$one')})` };
  if (/^(?:property|ownProperty|haveOwnProperty)$/.test(word)) {
    const isOwn = flags.has('own') || word !== 'property';
    const has = isOwn ? `Object.hasOwn(${value}, ${first})` : `${first} in Object(${value})`;
    return { needs: `${value} != null`, holds: second ? `${has} && ${same(`${value}[${first}]`, second)}` : has };
  }
  if (isInclusion(word)) {
    const members = `Object.entries(${first}).every(([$key, $one]) => $key in ${value} && ${same(`${value}[$key]`, '$one')})`;
    const inText = `typeof ${value} === 'string' ? ${value}.includes(${first})`;
    return {
      needs: `(${isKind(value, 'string|array')} || (${isKind(value, 'object')} && ${isKind(first, 'object')}))`,
      holds: `(${inText} : Array.isArray(${value}) ? ${value}.some(($one) => ${isFirst('$one')}) : ${members})`,
    };
  }
  if (/^keys?$/.test(word)) {
    const keys = `[${args.join(', ')}].flatMap(($one) => (pm.kind($one) === 'object' ? Object.keys($one) : $one))`;
    const has = `${keys}.${flags.has('any') ? 'some' : 'every'}(($key) => Object.hasOwn(${value}, $key))`;
    const isExact = !flags.has('any') && !flags.has('include');
    return {
      needs: `${value} != null`,
      holds: isExact ? `${has} && Object.keys(${value}).length === ${keys}.length` : has,
    };
  }
  if (word !== 'members') throw new Unknown();
  const count = (list: string) => `${list}.filter(($other) => ${same('$one', '$other')}).length`;
  const holds = flags.has('include')
    ? `${first}.every(($one) => ${count(value)} > 0)`
    : `${value}.length === ${first}.length && ${first}.every(($one) => ${count(value)} === ${count(first)})`;
  return { needs: `Array.isArray(${value})`, holds };
}

/** The condition for an assertion that came from `pm.response.to…`. `res` is the name of the response. */
export function responseCondition({ type, key, expected, not }: JsonObject, res: string): string {
  const header = `${res}.headers[${JSON.stringify(key)}]`;
  const conditions: Record<string, string> = {
    status_code: `${res}.status === ${expected}`,
    status_code_class: `Math.floor(${res}.status / 100) === ${String(expected).charAt(0)}`,
    header_exists: `${header} !== undefined`,
    header_equal: `${header} === ${JSON.stringify(expected)}`,
    ...(key === '$' && { json_exists: `${res}.json !== undefined` }),
  };
  const condition = conditions[String(type)];
  if (condition === undefined) throw new Unknown();
  return not ? `!(${condition})` : condition;
}
