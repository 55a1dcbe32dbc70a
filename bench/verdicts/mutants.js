import { createHash } from 'node:crypto';
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * A language's parser finds sites: `{ file, line, column, kind, spans }`. A span is `[start, end]`, in bytes. Only a pair
 * of arguments has two spans. Each kind of site has one edit, which gets the text of the spans and of what lies between.
 */
const EDITS = {
  condition: ([condition], syntax) => syntax.negate(condition),
  statement: (_, syntax) => syntax.emptyStatement,
  arguments: ([first, between, second]) => `${second}${between}${first}`,
  constant: ([constant]) => changeConstant(constant),
};

const OPPOSITES = { true: 'false', false: 'true', True: 'False', False: 'True' };

/** `true` gives `false`, `7` gives `8`, and `'abc'` gives `'abcX'`. Any other form, such as `0x1F`, is left as it is. */
function changeConstant(text) {
  if (Object.hasOwn(OPPOSITES, text)) return OPPOSITES[text];
  if (/^(0|[1-9]\d*)$/.test(text)) return String(BigInt(text) + 1n);
  const [, opening, quote] = /^([bru]*)("""|'''|["'`])/i.exec(text) ?? [];
  return opening === undefined ? text : `${text.slice(0, -quote.length)}X${quote}`;
}

/** Gives the mutant of each site. `read(file)` gives the file's bytes. */
export function mutantsAt(sites, { appName, syntax, read }) {
  const mutants = sites.map(({ file, line, column, kind, spans }) => {
    const bounds = spans.flat();
    const pieces = bounds.slice(1).map((end, index) => read(file).toString('utf8', bounds[index], end));
    const id = [appName, file, line, column, kind].join(':');
    const change = {
      start: bounds[0],
      end: bounds.at(-1),
      before: pieces.join(''),
      after: EDITS[kind](pieces, syntax),
    };
    return { id, file, line, kind, ...change };
  });
  const changing = mutants.filter(({ before, after }) => before !== after);
  return [...new Map(changing.map((mutant) => [mutant.id, mutant])).values()];
}

/**
 * Shuffles the mutants by the seed, and then lets the kinds take turns, because most sites are constants. A mutant's place
 * within its kind depends on its own id alone, so a line that is covered in one run and not in the next moves no other.
 */
export function inSeededOrder(mutants, seed) {
  const shuffled = mutants
    .map((mutant) => ({ mutant, lot: createHash('sha256').update(`${seed} ${mutant.id}`).digest('hex') }))
    .sort((a, b) => (a.lot < b.lot ? -1 : 1))
    .map(({ mutant }) => mutant);
  const kinds = Object.keys(EDITS).map((name) => shuffled.filter(({ kind }) => kind === name));
  return shuffled.flatMap((_, turn) => kinds.flatMap((ofKind) => ofKind[turn] ?? []));
}

/**
 * Puts the mutant into the source, and gives the function that takes it out again. The original is moved aside and not
 * written to, since it is a hard link to the installed app.
 */
export function plant(source, { id, file, start, end, before, after }) {
  const path = join(source, file);
  const original = readFileSync(path);
  if (original.toString('utf8', start, end) !== before) throw new Error(`The source does not fit the mutant ${id}.`);
  renameSync(path, `${path}.original`);
  writeFileSync(path, Buffer.concat([original.subarray(0, start), Buffer.from(after), original.subarray(end)]));
  return () => {
    rmSync(path);
    renameSync(`${path}.original`, path);
  };
}
