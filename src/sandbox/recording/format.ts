import { isObject, type Json } from '../../json/value.ts';
import { parseOwnYaml } from '../../suite/parse.ts';
import { describeLocation, SourceError } from '../../suite/source.ts';
import { toYaml } from '../../suite/yaml.ts';
import { CannotRun, reasonOf } from '../../system/errors.ts';
import { RECORDING_FORMAT_VERSION, type Recording, type RecordingHead } from './model.ts';

export function recordingText(recording: Recording): string {
  return toYaml(recording as unknown as Json);
}

type Shape = 'string' | 'number' | 'mapping' | 'any' | RegExp | [Shape] | { [key: string]: Shape };

const HEAD = { suite: 'string', suite_id: 'string', structure_hash: 'string', recorded_at: 'string' } as const;
const MOCKS: Shape = [
  { protocol: 'string', service: 'string', effect: /^(?:write|read|session)$/, request: 'mapping', response: 'any' },
];
const FRESH: Shape = [{ source: 'string', value: 'any' }];
const STEP: Shape = {
  at: 'string',
  fresh: FRESH,
  calls: MOCKS,
  response: { status: 'number', headers: 'mapping', body: 'any' },
};
const WHOLE: Shape = { ...HEAD, fresh: FRESH, start: MOCKS, steps: [STEP], shared: MOCKS };

export function parseRecording(file: string, text: string): Recording {
  return parse(file, text, WHOLE) as unknown as Recording;
}

/** Reads only the first lines. */
export function parseHead(file: string, text: string): RecordingHead {
  const end = text.search(/^(?:fresh|start|steps|shared):/m);
  return parse(file, end === -1 ? text : text.slice(0, end), HEAD) as unknown as RecordingHead;
}

function parse(file: string, text: string, shape: Shape): Json {
  const damaged = (where: string, reason: string) =>
    new CannotRun(`${where}: the recording is damaged: ${reason} Restore the file, or delete it and record again.`);
  let data: Json;
  try {
    data = parseOwnYaml({ file, text, syntax: 'yaml' });
  } catch (error) {
    const where = error instanceof SourceError && 'line' in error.at ? describeLocation(error.at) : file;
    throw damaged(where, reasonOf(error));
  }
  const version = isObject(data) ? data.format_version : undefined;
  if (typeof version === 'number' && version > RECORDING_FORMAT_VERSION) {
    throw new CannotRun(
      `${file} has format version ${version}, and this Reprise reads up to ${RECORDING_FORMAT_VERSION}. Upgrade Reprise.`,
    );
  }
  const fault = misfit(data, { format_version: 'number' }, '$') ?? misfit(data, shape, '$');
  if (fault !== undefined) throw damaged(file, `${fault} is missing or wrong.`);
  return data;
}

/** The path of the first part that does not have its shape. */
function misfit(value: Json | undefined, shape: Shape, path: string): string | undefined {
  if (value === undefined) return path;
  if (shape === 'any') return undefined;
  if (shape instanceof RegExp) return shape.test(String(value)) ? undefined : path;
  if (typeof shape === 'string')
    return (shape === 'mapping' ? isObject(value) : typeof value === shape) ? undefined : path;
  if (Array.isArray(shape)) {
    return Array.isArray(value)
      ? value.map((item, index) => misfit(item, shape[0], `${path}[${index}]`)).find(Boolean)
      : path;
  }
  if (!isObject(value)) return path;
  return Object.entries(shape)
    .map(([key, part]) => misfit(value[key], part, `${path}.${key}`))
    .find(Boolean);
}
