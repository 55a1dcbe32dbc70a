// The library's own typings lack `parse`, and would bring the browser's globals into the whole project.
declare module 'xpath/xpath.js' {
  interface XValue {
    stringValue(): string;
    numberValue(): number;
    booleanValue(): boolean;
  }
  interface XNodeSet extends XValue {
    toArray(): unknown[];
    stringForNode(node: unknown): string;
  }
  interface Options {
    node: unknown;
    isHtml: boolean;
    allowAnyNamespaceForNoPrefix: boolean;
    namespaces(prefix: string): string | undefined;
    variables(name: string): string | undefined;
  }
  const xpath: {
    parse(expression: string): { evaluate(options: Options): XValue };
    XNodeSet: new () => XNodeSet;
    XNumber: new () => XValue & { num: number };
    XBoolean: new () => XValue & { b: boolean };
  };
  export default xpath;
}
