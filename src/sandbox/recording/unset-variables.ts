import { childPath } from '../../json/path/parse.ts';
import { isScalar, type Json } from '../../json/value.ts';
import { openContainer } from '../noise/containers/index.ts';
import type { NoiseMap } from '../noise/field.ts';
import { type Part, writePattern } from '../noise/pattern.ts';
import { contentPath, readRule } from '../noise/rules.ts';
import { protocolNamed } from '../protocols/index.ts';
import { comparable } from '../responses.ts';
import type { Learned, Mock, Recording } from './model.ts';

export const VARIABLE_PLACEHOLDER = /__redacted_env_\w+__/g;

/**
 * Where a variable has no value in this run, the app sends a default of its own, "undefined", or nothing at all. Replay
 * cannot know which, so the place of that credential, and no more, becomes a blind spot.
 */
export function withUnsetAsNoise(recording: Recording): Recording {
  const widened = <T extends Learned>(subject: T, compared: Json): T => {
    const noise = { ...subject.noise };
    widen(compared, '$', '$', noise);
    return Object.keys(noise).length === 0 ? subject : { ...subject, noise };
  };
  const inMock = (mock: Mock) => widened(mock, { ...protocolNamed(mock.protocol).meaning(mock.request) });
  return {
    ...recording,
    start: recording.start.map(inMock),
    steps: recording.steps.map((step) => ({
      ...step,
      calls: step.calls.map(inMock),
      ...(step.background && { background: step.background.map(inMock) }),
      response: widened(step.response, comparable(step.response)),
    })),
    shared: recording.shared.map(inMock),
    ...(recording.background && { background: recording.background.map(inMock) }),
  };
}

/** `rulePath` is where the noise of the value as a whole stands. */
function widen(value: Json, path: string, rulePath: string, noise: NoiseMap): void {
  if (!isScalar(value)) {
    for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value))
      widen(item, childPath(path, key), childPath(path, key), noise);
    return;
  }
  if (typeof value !== 'string') return;
  const around = value.split(VARIABLE_PLACEHOLDER);
  if (around.length === 1) return;
  const learned = noise[rulePath];
  const rule = readRule(learned);
  if (rule?.kind === 'container')
    widen(openContainer(rule.container, value) ?? null, path, contentPath(rulePath), noise);
  else if (rule) return;
  else if (learned !== undefined) noise[rulePath] = learned.replace(VARIABLE_PLACEHOLDER, '{{any text}}');
  else if (around.join('') === '') noise[rulePath] = '{{any}}';
  else noise[rulePath] = writePattern(around.flatMap((text): Part[] => [{ kind: 'any text' }, text]).slice(1));
}
