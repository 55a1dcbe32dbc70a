import { basename, dirname, extname } from 'node:path';
import type { CheckCount, Drafts } from '../../authoring/draft.ts';
import { Attachments } from '../../authoring/import/attachments.ts';
import { importCurl } from '../../authoring/import/curl.ts';
import { importHar } from '../../authoring/import/har.ts';
import { importPostman } from '../../authoring/import/postman/collection.ts';
import { readData } from '../../authoring/import/postman/data.ts';
import { parseJson } from '../../json/text.ts';
import type { JsonObject } from '../../json/value.ts';
import { objectOf } from '../../suite/fields.ts';
import { parseSource } from '../../suite/parse.ts';
import { readSettings } from '../../suite/settings.ts';
import type { Source } from '../../suite/source.ts';
import { toYaml } from '../../suite/yaml.ts';
import { CannotRun } from '../../system/errors.ts';
import { writeAtomically } from '../../system/files.ts';
import type { Session } from '../session.ts';
import { filesFor, refuseTaken, type WriteOptions, type Written } from './write.ts';

export type ImportKind = 'postman' | 'har' | 'curl';

export interface Imported extends Written {
  ok: true;
  /** The origin that was taken off the URLs; empty when it is not known. */
  base_url: string;
  not_imported: Drafts['leftOut'];
  /** Data files and bodies, which now lie beside the suites. */
  copied: string[];
  /** For a Postman collection. */
  checks?: CheckCount;
}

export async function importFile(
  kind: ImportKind,
  file: string,
  options: WriteOptions & { environment?: string; data?: string },
  session: Session,
): Promise<Imported> {
  const { secrets } = session;
  const environment =
    options.environment === undefined
      ? {}
      : await readSettings(options.environment, (source) => jsonWith(source, 'values', 'a Postman environment'));
  const name = basename(file, extname(file));
  const attachments = new Attachments(dirname(file));
  const data = options.data === undefined ? undefined : await readData(options.data, attachments);
  const drafts = await readSettings(file, (source) => {
    if (kind === 'curl') return importCurl(source, name, secrets, attachments);
    if (kind === 'har') return importHar(jsonWith(source, 'log', 'a HAR'), name, secrets);
    const collection = jsonWith(source, 'item', 'a Postman collection of version 2.0 or 2.1');
    return importPostman({ collection, environment, data }, secrets, attachments);
  });
  const not_imported = drafts.leftOut.map(({ request, reason }) => ({
    request: secrets.mask(request),
    reason: secrets.mask(reason),
  }));
  const suites = drafts.suites.filter(({ steps }) => steps.length > 0);
  if (suites.length === 0) {
    throw new CannotRun(
      [
        `${file} holds no request that can be imported.`,
        ...not_imported.slice(0, 10).map(({ request, reason }) => `  ${request}: ${reason}`),
      ].join('\n'),
    );
  }
  const files = filesFor(suites, options, session);
  const copies = [...attachments.contents].map(([path, content]) => ({
    path: `${dirname(files[0] ?? '')}/${path}`,
    content,
  }));
  const copied = copies.map(({ path }) => path);
  if (!options.force) refuseTaken(copied);
  for (const { path, content } of copies) writeAtomically(path, content);
  for (const [index, suite] of suites.entries()) writeAtomically(files[index] ?? '', toYaml(suite));
  const checks = drafts.checks && {
    ...drafts.checks,
    requests_left_unchecked: drafts.checks.requests_left_unchecked.map((request) => secrets.mask(request)),
  };
  const written = { files, copied, secrets: [...drafts.secrets] };
  return { ok: true, ...written, base_url: drafts.baseUrl, not_imported, ...(checks && { checks }) };
}

/** Postman's API wraps what its app exports. */
function jsonWith(source: Source, key: string, what: string): JsonObject {
  const document = objectOf(parseJson(source.text) ?? parseSource({ ...source, syntax: 'json' })[0]);
  const found = [document, objectOf(document.collection), objectOf(document.environment)].find(
    (candidate) => key in candidate,
  );
  if (found) return found;
  throw new CannotRun(`${source.file} is not ${what}: it has no "${key}". Export it again.`);
}
