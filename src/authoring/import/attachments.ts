import { readFileSync } from 'node:fs';
import { basename, extname, resolve } from 'node:path';
import { confinedPath } from '../../system/files.ts';

/** A search for suites passes over a name that starts with `_`. */
const FOLDER = '_files';

/** The files that imported suites read. They are copied into a folder beside the suites. */
export class Attachments {
  /** By their path from the suites' folder. */
  readonly contents = new Map<string, Buffer>();

  /** `folder` is that of the file which is being imported. */
  constructor(private readonly folder: string) {}

  /** Returns the path for a suite to name. */
  add(name: string, content: Buffer): string {
    const extension = extname(name);
    const stem = `${FOLDER}/${basename(name, extension).replace(/[^\p{L}\d._-]+/gu, '-')}`;
    let path = stem + extension;
    for (let number = 2; this.contents.get(path)?.equals(content) === false; number++)
      path = `${stem}-${number}${extension}`;
    this.contents.set(path, content);
    return path;
  }

  /** The `body_file` for a file that a request names. */
  body(written: string, note: (reason: string) => void, asSent = (content: Buffer) => content): string {
    const name = basename(written.replaceAll('\\', '/'));
    for (const folder of [this.folder, '.']) {
      const content = confinedContent(resolve(folder, written));
      if (content) return this.add(name, asSent(content));
    }
    const path = `${FOLDER}/${name}`;
    note(`its body, as ${written} is no file under the working directory: copy it to ${path} beside the suites`);
    return path;
  }
}

/** A collection may come from anyone, so it must not make us copy a file from elsewhere on the machine. */
function confinedContent(path: string): Buffer | undefined {
  try {
    return readFileSync(confinedPath(path));
  } catch {
    return undefined;
  }
}
