const UUID = '[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}';

export class HttpError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * `routes` maps "METHOD /path/:id" to a handler, which gets `{ id, query, headers, body }` and returns
 * `{ status, headers, body }`.
 */
export function router(routes) {
  const table = Object.entries(routes).map(([route, handler]) => ({
    pattern: new RegExp(`^${route.replace(':id', `(${UUID})`)}$`),
    handler,
  }));

  return async (req, res) => {
    const { status = 200, headers, body } = await dispatch(table, req).catch(errorAnswer);
    if (body === undefined) res.writeHead(status, headers).end();
    else res.writeHead(status, { 'Content-Type': 'application/json', ...headers }).end(JSON.stringify(body));
  };
}

async function dispatch(table, req) {
  const url = new URL(req.url, 'http://shop');
  for (const { pattern, handler } of table) {
    const match = pattern.exec(`${req.method} ${url.pathname}`);
    if (match) return handler({ id: match[1], query: url.searchParams, headers: req.headers, body: await read(req) });
  }
  throw new HttpError(404, 'not found');
}

async function read(req) {
  const text = Buffer.concat(await req.toArray()).toString();
  try {
    return JSON.parse(text || '{}') ?? {};
  } catch {
    throw new HttpError(400, 'the body must be JSON');
  }
}

function errorAnswer(error) {
  if (error instanceof HttpError) return { status: error.status, body: { error: error.message } };
  console.error(error);
  return { status: 500, body: { error: 'internal error' } };
}
