import { Document, type ScalarTag, visit } from 'yaml';
import { ExactNumber } from '../json/value.ts';

const EXACT_NUMBER: ScalarTag = {
  tag: 'tag:yaml.org,2002:float',
  default: true,
  identify: (value) => value instanceof ExactNumber,
  resolve: (text) => new ExactNumber(text),
  stringify: ({ value }) => String(value),
};

/** Keys whose mappings are short, and read best on one line. */
const ONE_LINE = ['labels', 'extract', 'retry', 'noise'];

/** YAML that the loader reads back as the same value. */
export function toYaml(value: unknown): string {
  const document = new Document(value, { customTags: [EXACT_NUMBER], aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_key, node) {
      // Unquoted, `<<` would merge, and a huge number would be one here but not to this library.
      if (typeof node.value === 'string' && /^(?:<<$|-?\d[\d.e+-]*$)/i.test(node.value)) node.type = 'QUOTE_DOUBLE';
    },
    Pair(_key, { key, value: node }) {
      const name = String(key);
      const collections = name === 'assert' ? itemsOf(node) : ONE_LINE.includes(name) ? [node] : [];
      for (const collection of collections) {
        if (itemsOf(collection).length > 0 && !/\\n/.test(JSON.stringify(collection))) {
          Object.assign(collection as object, { flow: true });
        }
      }
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}

function itemsOf(node: unknown): unknown[] {
  return typeof node === 'object' && node !== null && 'items' in node && Array.isArray(node.items) ? node.items : [];
}
