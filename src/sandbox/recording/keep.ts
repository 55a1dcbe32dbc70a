import { asText } from '../../json/text.ts';
import type { Json, JsonObject } from '../../json/value.ts';
import { groupBy } from '../../system/lists.ts';
import { kindOf } from '../background/kind.ts';
import { understand, type Vocabularies } from '../matching/group.ts';
import { periodOf } from '../matching/playback.ts';
import type { NoiseMap } from '../noise/field.ts';
import { comparable } from '../responses.ts';
import { EarlierValues } from './keep-values.ts';
import type { FreshValue, Learned, Mock, RecordedResponse, RecordedStep, Recording } from './model.ts';

/**
 * A new recording with the ids, times and order of an earlier one, wherever the two do not really differ, so that a pull
 * request shows only the change. It tolerates no more than the new one does, but its values may no longer fit each other:
 * the caller must replay it before storing it.
 */
export function keepUnchanged(fresh: Recording, earlier: Recording, vocabularies: Vocabularies): Recording {
  const lifeOf = (recording: Recording) => ({ periods: [periodOf(recording)], zone: recording.time_zone ?? 'UTC' });
  const keeper = new Keeper(new EarlierValues({ recordedLife: lifeOf(fresh), now: lifeOf(earlier) }), vocabularies);
  const byName = groupBy(earlier.steps, ({ name }) => name);
  const isSameSuite = fresh.structure_hash === earlier.structure_hash;
  const pairs = fresh.steps.map((step, index) => ({
    step,
    old: isSameSuite ? earlier.steps[index] : byName.get(step.name)?.shift(),
  }));

  const variables = keeper.freshValues(fresh.fresh, earlier.fresh);
  const start = keeper.mocks(fresh.start, earlier.start);
  const shared = keeper.mocks(fresh.shared, earlier.shared);
  let at = earlier.steps[0]?.at ?? earlier.recorded_at;
  const steps = pairs.map(({ step, old }) => {
    at = old?.at ?? at;
    return keeper.step({ ...step, at }, old);
  });
  const background = fresh.background && { background: keeper.mocks(fresh.background, earlier.background) };
  return { ...fresh, recorded_at: earlier.recorded_at, fresh: variables, start, steps, shared, ...background };
}

class Keeper {
  constructor(
    private readonly values: EarlierValues,
    private readonly vocabularies: Vocabularies,
  ) {}

  step(step: RecordedStep, old: RecordedStep | undefined): RecordedStep {
    return {
      ...step,
      fresh: this.freshValues(step.fresh, old?.fresh),
      calls: this.mocks(step.calls, old?.calls),
      ...(step.background && { background: this.mocks(step.background, old?.background) }),
      response: this.response(step.response, old?.response),
    };
  }

  freshValues(fresh: readonly FreshValue[], earlier: readonly FreshValue[] = []): FreshValue[] {
    const bySource = groupBy(earlier, ({ source }) => source);
    return fresh.map((own) => {
      const old = bySource.get(own.source)?.shift();
      if (old) this.values.add(asText(own.value), asText(old.value));
      return old ?? own;
    });
  }

  /** Calls that race come in another order each time, so those that were there before keep their earlier order. */
  mocks(fresh: readonly Mock[], earlier: readonly Mock[] = []): Mock[] {
    const partners = new Map<Mock, Mock>();
    const operationOf = (mock: Mock) => `${mock.protocol} ${this.meaningOf(mock).operation}`;
    for (const keyOf of [(mock: Mock) => kindOf(understand(mock, this.vocabularies)), operationOf]) {
      const taken = new Set(partners.values());
      const left = groupBy(
        earlier.filter((mock) => !taken.has(mock)),
        keyOf,
      );
      for (const mock of fresh.filter((own) => !partners.has(own))) {
        const partner = left.get(keyOf(mock))?.shift();
        if (partner) partners.set(mock, partner);
      }
    }
    const places = new Map(earlier.map((mock, place) => [mock, place]));
    let place = -1;
    const placed = fresh.map((mock) => {
      const partner = partners.get(mock);
      place = (partner && places.get(partner)) ?? place;
      return { mock: this.mock(mock, partner), place };
    });
    return placed.sort((a, b) => a.place - b.place).map(({ mock }) => mock);
  }

  private meaningOf(mock: Mock) {
    return understand(mock, this.vocabularies).meaning;
  }

  private mock(mock: Mock, old: Mock | undefined): Mock {
    const { values } = this;
    const isSame = old !== undefined && values.areSame(this.meaningOf(mock), this.meaningOf(old), mock.noise);
    return {
      ...mock,
      ...(old && { service: old.service }),
      request: isSame ? old.request : (values.merge(mock.request, old?.request) as JsonObject),
      response: old ? values.answer(mock.response, old.response) : values.merge(mock.response, undefined),
      ...this.noise(mock, old),
      ...(mock.pace && old?.pace && mock.pace.outlasts_step === old.pace.outlasts_step && { pace: old.pace }),
    };
  }

  private response(response: RecordedResponse, old: RecordedResponse | undefined): RecordedResponse {
    const { values } = this;
    const isSame = old !== undefined && values.areSame(comparable(response), comparable(old), response.noise);
    const type = response.headers['content-type'];
    const { headers, body } =
      isSame && type === old.headers['content-type']
        ? old
        : (values.merge(
            { headers: response.headers, body: response.body },
            old && { headers: old.headers, body: old.body },
          ) as unknown as RecordedResponse);
    return { ...response, headers, body, ...this.noise(response, old) };
  }

  /** Two samples give a value's length by chance, so a pattern that differs only in that stays as it was. */
  private noise({ noise }: Learned, old: Learned | undefined): Learned {
    if (noise === undefined) return {};
    const withoutLengths = (pattern = '') =>
      pattern.replace(/\{\{(digits|base36|base64|ascii) \d+(?:-\d+)?(?=[ }])/g, '{{$1');
    const patterns = Object.entries(this.values.withIds(noise as Json) as NoiseMap).map(([path, pattern]) => {
      const before = old?.noise?.[path];
      return [path, withoutLengths(before) === withoutLengths(pattern) ? before : pattern];
    });
    return { noise: Object.fromEntries(patterns) };
  }
}
