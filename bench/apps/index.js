import { ihatemoney } from './ihatemoney/app.js';
import { kinto } from './kinto/app.js';
import { mediawiki } from './mediawiki/app.js';
import { miniflux } from './miniflux/app.js';
import { unleash } from './unleash/app.js';

/** Real apps by others. README.md says what each of these objects holds. */
export const APPS = [miniflux, mediawiki, unleash, kinto, ihatemoney];
