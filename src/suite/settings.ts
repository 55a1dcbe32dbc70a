import { NestingError } from '../json/text.ts';
import { isObject, type Json } from '../json/value.ts';
import { CannotRun, reasonOf } from '../system/errors.ts';
import { locate } from './locate.ts';
import { parseSource } from './parse.ts';
import { readSource } from './read.ts';
import { describeLocation, type Source, SourceError } from './source.ts';

/** Reads a file that is not a suite. A mistake in it means that nothing can run. */
export async function readSettings<T>(path: string, interpret: (source: Source) => T): Promise<T> {
  try {
    return interpret(readSource(path));
  } catch (error) {
    if (error instanceof SourceError)
      throw new CannotRun(`${describeLocation(await locate(error.at))}: ${error.message}`);
    if (error instanceof NestingError) throw new CannotRun(`${path}: ${error.message}. Remove what is nested so deep.`);
    throw error instanceof CannotRun
      ? error
      : new CannotRun(`cannot read ${path}: ${reasonOf(error)}. Check the path.`);
  }
}

/** The one mapping that a settings file holds. */
export function mappingIn(source: Source): { entries: [string, Json][]; document: number } {
  const documents = parseSource(source);
  const [document = 0, extra] = [...documents.keys()].filter((index) => documents[index] !== null);
  const fields = documents[document] ?? {};
  if (isObject(fields) && extra === undefined) return { entries: Object.entries(fields), document };
  throw new SourceError('the file must hold one mapping of names to values.', {
    source,
    document: extra ?? document,
    path: [],
  });
}
