import { createHash } from 'node:crypto';
import shellScript from './browser/shell.browser.js' with { type: 'text' };
import { html, Markup } from './markup.ts';
import shellStyles from './styles/shell.css' with { type: 'text' };

export interface Page {
  title: string;
  body: Markup;
  /** The project's own CSS and JavaScript: these are not escaped. */
  styles: string[];
  scripts: string[];
  /** Lets the page send a form to its own server. */
  hasForm?: boolean;
}

/** A whole document that loads nothing, and in which no script or style runs but those given here. */
export function renderPage(page: Page): string {
  const styles = inline([shellStyles, ...page.styles].join('\n'));
  const shell = inline(shellScript);
  const scripts = page.scripts.map(inline);
  const policy = [
    "default-src 'none'",
    `style-src ${hash(styles)}`,
    `script-src ${[shell, ...scripts].map(hash).join(' ')}`,
    "base-uri 'none'",
    `form-action '${page.hasForm ? 'self' : 'none'}'`,
  ];
  return html`
    <!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${page.title} · Reprise</title>
        <style>${styles}</style>
        <script>${shell}</script>
      </head>
      <body>
        <header class="masthead">
          <span class="brand">Reprise</span>
          <button type="button" data-theme-toggle aria-pressed="false">Dark theme</button>
        </header>
        <main>${page.body}</main>
        ${scripts.map((script) => html`<script type="module">${script}</script>`)}
      </body>
    </html>`.text;
}

/** A browser hashes the text after it has turned CRLF, which a Windows checkout may have, into LF. */
function inline(source: string): Markup {
  return new Markup(source.replaceAll('\r\n', '\n'));
}

function hash(source: Markup): string {
  return `'sha256-${createHash('sha256').update(source.text).digest('base64')}'`;
}
