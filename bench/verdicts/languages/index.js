import { go } from './go/index.js';
import { javascript } from './javascript/index.js';
import { php } from './php/index.js';
import { python } from './python/index.js';

/**
 * What the oracle needs to know of each language. Files are named relative to the app's source.
 *
 * | Member                      | Is |
 * | `syntax`                    | How to negate a condition, and the statement that does nothing |
 * | `sites(source, files)`      | The places that can be mutated; see ../mutants.js |
 * | `measured(instance, dir)`   | The instance, changed so that it leaves its line coverage in `dir` |
 * | `linesRun(instance, dir)`   | That coverage, as `{ file: [line, …] }` |
 */
export const LANGUAGES = { go, javascript, php, python };
