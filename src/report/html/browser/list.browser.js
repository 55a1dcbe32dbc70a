// Filters and pages the lists that list.ts writes.

/** @typedef {{ element: HTMLElement, verdict: string | undefined, search: string }} Item */

class PagedList {
  /** @param {HTMLElement} section */
  constructor(section) {
    this.pageSize = Number(section.dataset.pageSize);
    this.list = part(section, '.items');
    this.count = part(section, '.count');
    this.empty = part(section, '.empty');
    this.nextPage = part(section, '.next-page');
    /** @type {Item[]} */
    this.items = [.../** @type {HTMLCollectionOf<HTMLElement>} */ (this.list.children)].map((element) => ({
      element,
      verdict: element.dataset.verdict,
      search: element.dataset.search?.toLowerCase() ?? '',
    }));
    this.matches = this.items;
    this.shown = 0;
    this.nextPage.addEventListener('click', () => this.showPage()[0]?.querySelector('summary')?.focus());
  }

  /**
   * @param {string[]} words
   * @param {string} verdict
   */
  filter(words, verdict) {
    this.matches = this.items.filter(
      (item) => (verdict === 'all' || item.verdict === verdict) && words.every((word) => item.search.includes(word)),
    );
    const [matches, all] = [this.matches, this.items].map(({ length }) => length.toLocaleString('en'));
    this.count.textContent = matches === all ? `${all}` : `${matches} of ${all}`;
    this.empty.hidden = this.matches.length > 0;
    this.shown = 0;
    this.list.replaceChildren();
    this.showPage();
  }

  showPage() {
    const page = this.matches.slice(this.shown, this.shown + this.pageSize).map(build);
    this.list.append(...page);
    this.shown += page.length;
    const left = this.matches.length - this.shown;
    this.nextPage.hidden = left === 0;
    this.nextPage.textContent = `Show ${Math.min(left, this.pageSize)} more (${left.toLocaleString('en')} left)`;
    return page;
  }

  /**
   * Goes to an item, even one that is filtered out or on a later page.
   * @param {string} id
   */
  reveal(id) {
    const item = this.items.find(({ element }) => element.id === id);
    if (!item) return;
    const element = build(item);
    if (!element.isConnected) this.list.append(element);
    this.empty.hidden = true;
    element.querySelector('details')?.setAttribute('open', '');
    element.querySelector('summary')?.focus({ preventScroll: true });
    element.scrollIntoView();
  }
}

/** @param {Item} item */
function build(item) {
  if (item.element instanceof HTMLScriptElement) {
    const { id, text } = item.element;
    item.element = Object.assign(document.createElement('li'), { id, innerHTML: text });
  }
  return item.element;
}

/**
 * @param {ParentNode} parent
 * @param {string} selector
 */
function part(parent, selector) {
  return /** @type {HTMLElement} */ (parent.querySelector(selector));
}

/** @param {string} selector */
function input(selector) {
  return /** @type {HTMLInputElement} */ (part(document, `.filters ${selector}`));
}

const lists = [...document.querySelectorAll('section')]
  .filter((section) => section.dataset.pageSize)
  .map((section) => new PagedList(section));

function applyFilters() {
  const words = input('[type=search]').value.toLowerCase().split(/\s+/);
  for (const list of lists) list.filter(words, input(':checked').value);
}

function followHash() {
  for (const list of lists) list.reveal(location.hash.slice(1));
}

if (lists.length > 0) {
  applyFilters();
  followHash();
  document.addEventListener('input', applyFilters);
  addEventListener('hashchange', followHash);
  // A link to the current hash changes nothing, yet its target may have been filtered out since.
  document.addEventListener('click', ({ target }) => {
    if (target instanceof HTMLAnchorElement && target.hash === location.hash) followHash();
  });
  document.addEventListener('keydown', (event) => {
    if (event.key !== '/' || event.target === input('[type=search]')) return;
    event.preventDefault();
    input('[type=search]').focus();
  });
}
