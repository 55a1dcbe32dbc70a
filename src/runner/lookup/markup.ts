import { DOMImplementation, DOMParser, type Document, type Element } from '@xmldom/xmldom';
import { type DefaultTreeAdapterTypes as Html, parse } from 'parse5';
import { MAX_NESTING } from '../../json/text.ts';
import { reasonOf } from '../../system/errors.ts';
import { AppFault } from '../faults.ts';
import type { HttpResponse } from '../http/message.ts';

/** A body of XML or HTML, as XPath reads it. */
export interface Markup {
  document: Document;
  isHtml: boolean;
  /** By prefix, wherever in the document each is declared. */
  namespaces: Map<string, string>;
}

/** Pages nest deeper than data does. */
const MAX_DEPTH = 5 * MAX_NESTING;
const parsed = new WeakMap<HttpResponse, Markup>();

export function markupOf(response: HttpResponse): Markup {
  const markup = parsed.get(response) ?? read(response);
  parsed.set(response, markup);
  return markup;
}

function read(response: HttpResponse): Markup {
  const text = response.text.trimStart();
  const type = response.header('content-type') ?? 'no Content-Type';
  // Any text is a page to an HTML parser, and one in which nothing that must be absent is ever found.
  if (!text.startsWith('<')) throw new AppFault(`the body is not XML or HTML (${type})`, text || '(empty body)');
  const isHtml = /^<(?:!doctype\s+)?html\b/i.test(text) || (/text\/html/i.test(type) && !text.startsWith('<?xml'));
  const declarations = [...text.matchAll(/\sxmlns:([\w.-]+)\s*=\s*(["'])(.*?)\2/g)].reverse();
  const namespaces = new Map(declarations.map(([, prefix = '', , uri = '']) => [prefix, uri]));
  return { document: isHtml ? fromHtml(text) : fromXml(text), isHtml, namespaces };
}

function fromXml(text: string): Document {
  const onError = (level: string, message: string) => {
    if (level !== 'warning') throw new Error(message);
  };
  try {
    const document = new DOMParser({ onError }).parseFromString(text, 'text/xml');
    // The library lets a plain name match only a node without a prefix, so `//Fault` would miss `soap:Fault`.
    for (const element of Array.from(document.getElementsByTagName('*')))
      for (const node of [element, ...Array.from(element.attributes)])
        Object.assign(node, { prefix: null, nodeName: node.localName });
    return document;
  } catch (error) {
    throw new AppFault(`the body is not well-formed XML: ${reasonOf(error).split('\n')[0]?.slice(0, 200)}`, text);
  }
}

/** parse5 mends a page as a browser does; XPath needs the result as a DOM. */
function fromHtml(text: string): Document {
  const document = new DOMImplementation().createDocument(null, '');
  const copy = (from: Html.ParentNode, to: Document | Element, depth: number): void => {
    if (depth > MAX_DEPTH) throw new AppFault(`the page is nested deeper than the limit of ${MAX_DEPTH} levels`);
    for (const node of from.childNodes) {
      if ('value' in node) to.appendChild(document.createTextNode(node.value));
      if (!('tagName' in node)) continue;
      // HTML allows names such as @click, which no XPath can spell and no DOM takes.
      const element = document.createElement(isName(node.tagName) ? node.tagName : 'unknown');
      for (const { name, value } of node.attrs) if (isName(name)) element.setAttribute(name, value);
      to.appendChild(element);
      copy(node, element, depth + 1);
    }
  };
  copy(parse(text), document, 0);
  return document;
}

function isName(name: string): boolean {
  return /^[a-z_][\w.-]*$/i.test(name);
}
