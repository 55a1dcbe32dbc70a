/** One word for bash and zsh, in which nothing is expanded: `it's` gives `'it'\''s'`. */
export function quoted(text: string): string {
  return `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

/** One word for fish, which reads `\'` and `\\` inside single quotes: `it's` gives `'it\'s'`. */
export function quotedForFish(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}
