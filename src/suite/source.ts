import { countUpTo } from '../system/lists.ts';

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

/** Notes a problem at the field that `path` leads to. */
export type Complain = (message: string, ...path: (string | number)[]) => void;

export function complainer(at: Place, problems: Problem[]): Complain {
  return (message, ...path) => problems.push({ rule: 'structure', message, at: inside(at, ...path) });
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
  return { source: place.source, document: place.document, path: place.path.concat(path) };
}

// Problems come file by file, and a long file may have one in every step.
let indexed = { text: '', starts: [0] };

function lineStarts(text: string): number[] {
  if (indexed.text !== text) {
    indexed = { text, starts: [0] };
    for (let end = text.indexOf('\n'); end !== -1; end = text.indexOf('\n', end + 1)) indexed.starts.push(end + 1);
  }
  return indexed.starts;
}

export function atLine({ file, text }: Pick<Source, 'file' | 'text'>, line: number): Location {
  const starts = lineStarts(text);
  return { file, line, source: text.slice(starts[line - 1] ?? text.length, starts[line]).trim() };
}

export function lineOfOffset(text: string, offset: number): number {
  return Math.max(1, countUpTo(lineStarts(text), offset));
}

export function describeLocation({ file, line }: Pick<Location, 'file' | 'line'>): string {
  return line === null ? file : `${file}:${line}`;
}
