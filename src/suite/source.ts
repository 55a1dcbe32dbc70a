/** A file's text, under the name that messages give it. */
export interface Source {
  file: string;
  text: string;
  syntax: 'yaml' | 'json';
}

/** A place in a source, by structure. Its line is looked up only when somebody has to be shown it. */
export interface Place {
  source: Source;
  document: number;
  path: readonly (string | number)[];
}

export interface Location {
  file: string;
  line: number | null;
  source: string;
}

/** Something wrong with a suite, or with another file of the user's. */
export interface Problem {
  rule: string;
  message: string;
  at: Place | Location;
  stepIndex?: number | undefined;
  stepName?: string | undefined;
}

/** Thrown where reading a file cannot go on. */
export class SourceError extends Error {
  constructor(
    message: string,
    readonly at: Place | Location,
  ) {
    super(message);
  }
}

export function inside(place: Place, ...path: (string | number)[]): Place {
  return { source: place.source, document: place.document, path: [...place.path, ...path] };
}

export function atLine({ file, text }: Pick<Source, 'file' | 'text'>, line: number): Location {
  return { file, line, source: text.split('\n', line)[line - 1]?.trim() ?? '' };
}

export function lineOfOffset(text: string, offset: number): number {
  let line = 1;
  for (let end = text.indexOf('\n'); end !== -1 && end < offset; end = text.indexOf('\n', end + 1)) line++;
  return line;
}

export function describeLocation({ file, line }: Pick<Location, 'file' | 'line'>): string {
  return line === null ? file : `${file}:${line}`;
}
