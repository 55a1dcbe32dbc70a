// I-Regexp (RFC 9485) is the small pattern language of match() and search(). The names below follow its grammar.

/** Whether a pattern must cover the whole text, or be found in any part of it. */
export type Reach = 'whole' | 'part';

const NORMAL_CHAR = String.raw`[^()*+.?[\\\]{|}]`;
const SINGLE_CHAR_ESCAPE = String.raw`\\[()*+\-.?[\\\]^nrt{|}]`;
const CATEGORY_ESCAPE = String.raw`\\[pP]\{(?:L[lmotu]?|M[cen]?|N[dlo]?|P[cdefios]?|Z[lps]?|S[ckmo]?|C[cfno]?)\}`;
const CLASS_CHAR = String.raw`(?:[^\-[\\\]]|${SINGLE_CHAR_ESCAPE})`;
const CLASS_ITEM = `(?:${CLASS_CHAR}(?:-${CLASS_CHAR})?|${CATEGORY_ESCAPE})`;
const CLASS = String.raw`\[(?:\^|(?!\^))(?:-|${CLASS_ITEM})${CLASS_ITEM}*-?\]`;
const ATOM = String.raw`${NORMAL_CHAR}|\.|${SINGLE_CHAR_ESCAPE}|${CATEGORY_ESCAPE}|${CLASS}`;
const QUANTIFIER = String.raw`[*+?]|\{\d+(?:,\d*)?\}`;
/** A quantifier is read with what it repeats, so `(?=` and `a*?` cannot be read. */
const PIECE = new RegExp(String.raw`[(|]|(?<atom>${ATOM}|\))(?<quantifier>${QUANTIFIER})?`, 'uy');

/** JavaScript's dot also leaves out U+2028 and U+2029, and it allows `\-` only in a class. */
const IN_JAVASCRIPT = new Map([
  ['.', String.raw`[^\n\r]`],
  [String.raw`\-`, '-'],
]);

/** `a.c` gives `/^(?:a[^\n\r]c)$/u` for the whole text. Undefined when the source is not an I-Regexp. */
export function compileIRegexp(source: string, reach: Reach): RegExp | undefined {
  let translated = '';
  for (let index = 0; index < source.length; index = PIECE.lastIndex) {
    PIECE.lastIndex = index;
    const piece = PIECE.exec(source);
    if (!piece) return undefined;
    const { atom = piece[0], quantifier = '' } = piece.groups ?? {};
    translated += (IN_JAVASCRIPT.get(atom) ?? atom) + quantifier;
  }
  try {
    // JavaScript checks ranges and parentheses. It must do so first: inside the anchors' group, `a)(b` would pass.
    const anywhere = new RegExp(translated, 'u');
    return reach === 'part' ? anywhere : new RegExp(`^(?:${translated})$`, 'u');
  } catch {
    return undefined;
  }
}
