// Imported `with { type: 'text' }`, these files become strings in the bundle.
declare module '*.css' {
  const text: string;
  export default text;
}

declare module '*.browser.js' {
  const text: string;
  export default text;
}
