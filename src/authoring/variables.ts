import type { Json, JsonObject } from '../json/value.ts';

export function variableName(wanted: string): string {
  const name = wanted.replace(/[^\p{L}\d_]+/gu, '_').replace(/^_+|_+$/g, '');
  return /^\p{L}/u.test(name) ? name : `v_${name}`;
}

/** The names of a suite that is being written. */
export class Variables {
  readonly values: JsonObject = {};
  private readonly taken = new Set<string>();

  /** A name like this one that nothing else has. */
  reserve(wanted: string): string {
    let name = variableName(wanted);
    for (let number = 2; this.taken.has(name); number++) name = `${variableName(wanted)}_${number}`;
    this.taken.add(name);
    return name;
  }

  /** Returns its placeholder. */
  add(wanted: string, value: Json): string {
    const name = this.reserve(wanted);
    this.values[name] = value;
    return `{{${name}}}`;
  }
}
