// What a custom function finds of the things that a script finds in Postman.

const LANGUAGE = { Array, Boolean, Date, Error, JSON, Map, Math, Number, Object, RegExp, Set, String };

export const LANGUAGE_NAMES = new Set([
  ...Object.keys(LANGUAGE),
  ...'undefined NaN Infinity parseInt parseFloat isNaN isFinite TypeError'.split(' '),
  ...'encodeURI decodeURI encodeURIComponent decodeURIComponent'.split(' '),
]);

/** Postman adds many methods to the language's own. A custom function has no locales. */
export const LANGUAGE_METHODS = new Set(
  Object.values(LANGUAGE)
    .flatMap((owner) => [owner, 'prototype' in owner ? owner.prototype : {}])
    .flatMap((owner) => Object.getOwnPropertyNames(owner))
    .filter((name) => !/locale/i.test(name)),
);

/** Postman's names for the parts of the exchange, as code. `req` and `res` are the function's parameters. */
export function exchangeCode(req: string, res: string): Map<string, string> {
  return new Map([
    ['pm.response.code', `${res}.status`],
    ['responseCode.code', `${res}.status`],
    ['pm.response.text()', `String(${res}.body)`],
    ['responseBody', `String(${res}.body)`],
    // Unlike `res.json`, this throws on a body that is not JSON, as the script does.
    ['pm.response.json()', `JSON.parse(${res}.body)`],
    ['pm.request.body.raw', `${req}.body`],
    ['pm.request.method', `${req}.method`],
    ['request.method', `${req}.method`],
  ]);
}
