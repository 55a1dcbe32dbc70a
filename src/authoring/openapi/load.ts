import { dirname, resolve } from 'node:path';
import { ExactNumber, isObject, isScalar, type Json, type JsonObject } from '../../json/value.ts';
import { parseOwnYaml, parseSource } from '../../suite/parse.ts';
import { readSource } from '../../suite/read.ts';
import { describeLocation, lineOfOffset, type Source, SourceError } from '../../suite/source.ts';
import { CannotRun, reasonOf } from '../../system/errors.ts';
import { percentDecoded } from '../../system/escapes.ts';
import { displayPath } from '../../system/files.ts';

/** What stands under these is data, in which a "$ref" is no reference. */
const DATA = /^(?:examples?|enum|const|x-.*)$/;
/** What stands under these is named by the author. */
const MAPS = /^(?:properties|schemas|definitions|\$defs|headers|parameters)$/;

/** A document in which each `$ref` has given way to its target itself, so it may hold cycles. */
export function loadSpec(path: string): JsonObject {
  const linker = new Linker();
  const { root, source } = linker.file(resolve(path));
  const spec = linker.link(root, source, false);
  if (isObject(spec) && /^(?:3$|3\.[01](?:\.|$)|2(?:\.0)?$)/.test(String(spec.openapi ?? spec.swagger))) return spec;
  throw new CannotRun(
    `${source.file} is not OpenAPI 3.0, 3.1 or Swagger 2: it has no such "openapi" or "swagger" version.`,
  );
}

class Linker {
  private readonly files = new Map<string, { root: Json; source: Source }>();
  private readonly linked = new Set<Json>();

  file(path: string): { root: Json; source: Source } {
    try {
      const known = this.files.get(path);
      if (known) return known;
      const source = readSource(path);
      const file = { source, root: source.syntax === 'json' ? (parseSource(source)[0] ?? null) : parseOwnYaml(source) };
      this.files.set(path, file);
      return file;
    } catch (error) {
      const where = error instanceof SourceError && 'line' in error.at ? describeLocation(error.at) : displayPath(path);
      throw new CannotRun(`cannot read ${where}: ${reasonOf(error)}`);
    }
  }

  link(value: Json, source: Source, isMap: boolean, followed: string[] = []): Json {
    if (isScalar(value)) return value instanceof ExactNumber ? Number(value.text) : value;
    if (isObject(value) && typeof value.$ref === 'string') {
      const { $ref, description: _description, summary: _summary, ...beside } = value;
      const [target, home] = this.target($ref, source, followed);
      const linked = this.link(target, home, false, [...followed, source.file + $ref]);
      const isSchema = ['required', 'properties', 'nullable', 'readOnly', 'writeOnly'].some((key) => key in beside);
      return isSchema ? { ...(this.link(beside, source, false) as JsonObject), allOf: [linked] } : linked;
    }
    if (this.linked.has(value)) return value;
    this.linked.add(value);
    for (const [key, item] of Object.entries(value)) {
      if (isMap || !DATA.test(key)) Reflect.set(value, key, this.link(item, source, !isMap && MAPS.test(key)));
    }
    return value;
  }

  private target(reference: string, source: Source, followed: string[]): [Json, Source] {
    const refuse = (reason: string) =>
      new CannotRun(
        `${source.file}:${lineOfOffset(source.text, source.text.indexOf(reference))}: the $ref ${reference} ${reason}`,
      );
    if (/^(?:[a-z][\w+.-]+:|\/\/)/i.test(reference))
      throw refuse('is on the network, which is never asked. Save it beside the spec, and refer to that file.');
    if (followed.includes(source.file + reference)) throw refuse('leads only to itself.');
    const [path = '', pointer = ''] = reference.split('#').map(percentDecoded);
    const file = this.file(path === '' ? resolve(source.file) : resolve(dirname(source.file), path));
    let target: Json | undefined = file.root;
    for (const part of pointer.split('/').slice(1)) {
      const key = part.replaceAll('~1', '/').replaceAll('~0', '~');
      target = target && !isScalar(target) && Object.hasOwn(target, key) ? Reflect.get(target, key) : undefined;
    }
    if (target === undefined || (pointer !== '' && !pointer.startsWith('/')))
      throw refuse('leads nowhere. Correct it.');
    return [target, file.source];
  }
}
