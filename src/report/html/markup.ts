import { unicodeEscape } from '../../json/text.ts';

/** Text that is already HTML. Any other value put into a page is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

/** `false`, `null` and `undefined` give nothing, so that `condition && html`…`` can stand in a template. */
export type Content = Markup | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\r\n': '\n' };

// Besides markup: controls, lone surrogates, and the characters that hide or reorder their neighbours.
const UNSAFE =
  /\r\n|[&<>"\u200b\u202a-\u202e\u2066-\u2069\ufeff]|[^\t\n -~\u00a0-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** Safe between tags and in a double-quoted attribute. What cannot be seen is spelled out as in JSON: `\u001b`. */
function escapeHtml(text: string): string {
  return text.replace(UNSAFE, (found) => ENTITIES[found] ?? unicodeEscape(found));
}

const unindented = new WeakMap<TemplateStringsArray, string[]>();

/** A template tag that escapes its values. The template's own line breaks and indentation are left out. */
export function html(template: TemplateStringsArray, ...values: Content[]): Markup {
  let parts = unindented.get(template);
  if (!parts) {
    parts = template.map((part) => part.replace(/\n\s*/g, ''));
    unindented.set(template, parts);
  }
  let text = '';
  for (let index = 0; index < parts.length; index++) text += parts[index] + render(values[index]);
  return new Markup(text);
}

function render(content: Content): string {
  if (typeof content === 'string') return escapeHtml(content);
  if (typeof content === 'number') return String(content);
  if (content instanceof Markup) return content.text;
  return content ? content.map(render).join('') : '';
}
