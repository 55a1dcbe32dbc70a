/** A step that GETs `url` and expects `status`. */
export const get = (url, status = 200, more = {}) => ({
  name: `get ${url}`,
  url,
  assert: [{ type: 'status_code', expected: status }],
  ...more,
});

/** Files for `project`: each key is a suite's name, and each value its steps or its other fields. */
export function suiteFiles(suites) {
  const entries = Object.entries(suites).map(([name, suite]) => [
    `reprise/tests/${name}.json`,
    { name, ...(Array.isArray(suite) ? { steps: suite } : suite) },
  ]);
  return Object.fromEntries(entries);
}

export const verdicts = (report) => Object.fromEntries(report.per_suite.map((s) => [s.suite_name, s.verdict]));

export const ndjson = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

/** A handler for `serve` that answers /404 with 404, and any other path with 200. */
export function statusFromPath({ url }, res) {
  res.statusCode = Number(/^\/(\d{3})\b/.exec(url)?.[1] ?? 200);
  return { url };
}
