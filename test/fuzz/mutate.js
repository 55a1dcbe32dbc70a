const MAX_INPUT = 64 * 1024;
const EDGES = ['\0', '\x01', '\x7f', '\x80', '\xff', '\xff\xff', '\x7f\xff\xff\xff', '\xff\xff\xff\xff', '\0\0\0\0'];

export const bytesOf = (text) => Buffer.from(text, 'latin1');

/** A seeded xorshift generator of integers below a limit. */
export function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}

/** One of `corpus`, with a few stretches dropped, overwritten, repeated, or taken from `words` or another input. */
export function mutate(corpus, words, below) {
  const pick = (list) => list[below(list.length)];
  const stretch = (bytes) => bytes.subarray(below(bytes.length)).subarray(0, 1 + below(pick([2, 8, 64])));
  let input = pick(corpus);
  for (let changes = 1 + below(pick([1, 3, 8])); changes > 0; changes--) {
    const at = below(input.length + 1);
    const piece = pick([
      () => Buffer.from([below(256)]),
      () => Buffer.from([(input[at] ?? 0) ^ (1 << below(8))]),
      () => bytesOf(pick(EDGES)),
      () => bytesOf(pick(words)),
      () => bytesOf(pick(words)),
      () => stretch(pick(corpus)),
      () => Buffer.alloc(0),
    ])();
    // Long runs find deep recursion, and work that grows faster than the input.
    const added = piece.length > 0 && below(1000) === 0 ? Buffer.alloc(piece.length * below(20_000), piece) : piece;
    const dropped = pick([0, piece.length, piece.length || 1 + below(16)]);
    input = Buffer.concat([input.subarray(0, at), added.subarray(0, MAX_INPUT), input.subarray(at + dropped)]);
  }
  return input.subarray(0, 2 * MAX_INPUT);
}

/** The bytes, cut at random. When they are few, now and then one by one, which costs ten times as much. */
export function cut(bytes, below) {
  const longest = bytes.length < 64 && below(16) === 0 ? 1 : bytes.length;
  const pieces = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1).length)
    pieces.push(bytes.subarray(at, at + 1 + below(longest)));
  return pieces;
}
