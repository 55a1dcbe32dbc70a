import { type Document, isAlias, isMap, isNode, isScalar, isSeq, parseAllDocuments } from 'yaml';
import { member } from '../json/value.ts';
import { blankJsonExtras, jsonAsYaml } from './json-extras.ts';
import { lineOfOffset, type Place, type Source } from './source.ts';

const OTHER_SPELLING: Record<string, string> = { response: 'resp', status: 'status_code', key: 'path' };

// Problems come file by file, so remembering one file saves nearly all parsing and holds no memory to speak of.
let last: { source: Source; documents: Document.Parsed[] } | undefined;

/** The source as syntax trees. This parser knows positions, but is too slow for every file of every run. */
function syntaxTrees(source: Source): Document.Parsed[] {
  if (last?.source !== source) {
    const text = source.syntax === 'json' ? jsonAsYaml(blankJsonExtras(source.text)) : source.text;
    last = { source, documents: parseAllDocuments(text, { schema: 'failsafe', uniqueKeys: false }) };
  }
  return last.documents;
}

/** The line of a place or, where that was not written, of the nearest thing around it. */
export function lineOf({ source, document, path }: Place): number {
  const tree = syntaxTrees(source)[document];
  let node: unknown = tree?.contents;
  let offset = tree?.contents?.range[0] ?? 0;
  for (const part of path) {
    if (tree && isAlias(node)) node = node.resolve(tree);
    let start: unknown;
    if (isSeq(node)) {
      node = start = node.items[Number(part)];
    } else if (isMap(node)) {
      const { items } = node;
      const named = (name: string | undefined) => items.find(({ key }) => isScalar(key) && key.value === name);
      const pair = named(String(part)) ?? named(member(OTHER_SPELLING, String(part)));
      [start, node] = [pair?.key, pair?.value];
    }
    if (!isNode(start) || !start.range) break;
    offset = start.range[0];
  }
  return lineOfOffset(source.text, offset);
}
