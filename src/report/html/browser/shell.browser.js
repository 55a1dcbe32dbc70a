// Runs before the body is parsed, so that a chosen theme holds from the first paint.

const THEME_KEY = 'reprise-theme';
const JSON_TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(:)?|-?\d[\d.eE+-]*|true|false|null/g;
const MAX_COLOURED_LENGTH = 30_000;

const root = document.documentElement;
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

function isDark() {
  return root.dataset.theme ? root.dataset.theme === 'dark' : systemIsDark.matches;
}

function showTheme() {
  document.querySelector('[data-theme-toggle]')?.setAttribute('aria-pressed', String(isDark()));
}

function restoreTheme() {
  try {
    root.dataset.theme = localStorage.getItem(THEME_KEY) ?? '';
  } catch {
    // A sandboxed frame has no storage: the system's preference decides.
  }
}

function toggleTheme() {
  root.dataset.theme = isDark() ? 'light' : 'dark';
  showTheme();
  try {
    localStorage.setItem(THEME_KEY, root.dataset.theme);
  } catch {
    // Without storage the choice lasts until the page is closed.
  }
}

/** @param {HTMLButtonElement} button */
async function copy(button) {
  button.dataset.label ??= button.textContent;
  try {
    await navigator.clipboard.writeText(JSON.parse(button.dataset.copy ?? ''));
    button.textContent = 'Copied';
  } catch {
    // A page served over plain HTTP has no clipboard API.
    getSelection()?.selectAllChildren(button.previousElementSibling ?? button);
    button.textContent = document.execCommand('copy') ? 'Copied' : 'Selected';
  }
  setTimeout(() => {
    button.textContent = button.dataset.label ?? '';
  }, 2000);
}

/** @param {HTMLButtonElement} button */
function showMoreSteps(button) {
  const page = button.previousElementSibling?.querySelector('template');
  page?.replaceWith(page.content);
  button.hidden = !button.previousElementSibling?.querySelector('template');
}

/**
 * Done here, and only for what is opened, because it would triple the size of every body in the file.
 * @param {Element} code
 */
function colourJson(code) {
  const text = code.textContent;
  if (code.childElementCount > 0 || text.length > MAX_COLOURED_LENGTH) return;
  let end = 0;
  code.textContent = '';
  for (const { 0: token, 1: string, 2: colon, index } of text.matchAll(JSON_TOKEN)) {
    const span = document.createElement('span');
    span.className = colon ? 'json-key' : string ? 'json-string' : 'json-literal';
    span.textContent = token;
    code.append(text.slice(end, index), span);
    end = index + token.length;
  }
  code.append(text.slice(end));
}

restoreTheme();
root.classList.add('scripted');
systemIsDark.addEventListener('change', showTheme);

document.addEventListener('DOMContentLoaded', () => {
  showTheme();
  for (const time of document.querySelectorAll('time')) {
    time.textContent = new Date(time.dateTime).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'long' });
  }
});

document.addEventListener('click', ({ target }) => {
  if (!(target instanceof HTMLButtonElement)) return;
  if ('themeToggle' in target.dataset) toggleTheme();
  if ('copy' in target.dataset) copy(target);
  if ('moreSteps' in target.dataset) showMoreSteps(target);
});

// A details element that starts open fires this too. The event does not bubble.
document.addEventListener(
  'toggle',
  ({ target }) => {
    if (!(target instanceof HTMLDetailsElement)) return;
    for (const code of target.querySelectorAll('.json')) if (!code.closest('details:not([open])')) colourJson(code);
  },
  { capture: true },
);
