import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** Reads what Node left in `dir` under NODE_V8_COVERAGE. */
export function linesRun({ source }, dir) {
  const root = realpathSync(source);
  const scripts = readdirSync(dir)
    .flatMap((name) => JSON.parse(readFileSync(join(dir, name), 'utf8')).result)
    .filter(({ url }) => url.startsWith(pathToFileURL(root).href));
  return Object.fromEntries(
    scripts.map(({ url, functions }) => {
      const path = fileURLToPath(url);
      return [relative(root, path), linesOf(readFileSync(path, 'utf8'), functions)];
    }),
  );
}

/** V8 counts nested ranges of characters, and the innermost decides. A line was run if its first character was. */
function linesOf(text, functions) {
  const length = ({ startOffset, endOffset }) => endOffset - startOffset;
  const outermostFirst = functions.flatMap(({ ranges }) => ranges).sort((a, b) => length(b) - length(a));
  const wasRun = new Uint8Array(text.length);
  for (const { startOffset, endOffset, count } of outermostFirst) wasRun.fill(count > 0, startOffset, endOffset);

  const lines = [];
  let offset = 0;
  for (const [index, line] of text.split('\n').entries()) {
    if (line.trim() && wasRun[offset + line.search(/\S/)]) lines.push(index + 1);
    offset += line.length + 1;
  }
  return lines;
}
