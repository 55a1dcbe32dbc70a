import { asText, scalarFromText } from '../../json/text.ts';
import { isNumber, isScalar, type Json } from '../../json/value.ts';
import { claimsIn } from './claims.ts';
import { type Instant, ISO_TIMES, parseInstant } from './times.ts';

/** A shorter value would be found in answers by chance. */
const MIN_LENGTH = 5;
/** From this length a value is found inside a word too, and is taken to be made once. */
const UNIQUE_LENGTH = 12;
const MIN_BYTES = 8;
const BYTE_ENCODINGS = [
  ['base64', 'hex'],
  ['hex', 'base64'],
] as const;

/** The values that the app has made anew in this replay, each by the recorded one that it stands for. */
export class Renewals {
  private readonly values = new Map<string, string>();
  /** By the first characters of a recorded value, the lengths of those that start so. */
  private readonly lengths = new Map<string, number[]>();
  /** A database writes a time in its own way, so times are known by the second, not by their text. */
  private readonly times = new Map<number, [recorded: Instant, renewed: Instant][]>();

  constructor(private readonly earlier?: Renewals) {}

  add(recorded: string, renewed: string): void {
    const [from, to] = [parseInstant(recorded), parseInstant(renewed)];
    if (from && to) {
      for (const second of [from.seconds, from.seconds + 1]) {
        if (!this.times.has(second)) this.times.set(second, []);
        this.times.get(second)?.push([from, to]);
      }
      return;
    }
    this.addText(recorded, renewed);
    // A binary column takes its bytes in one encoding, and gives them back in the other.
    for (const [given, back] of BYTE_ENCODINGS) {
      const [ours, theirs] = [Buffer.from(recorded, given), Buffer.from(renewed, given)];
      if (ours.length >= MIN_BYTES && ours.toString(given) === recorded && theirs.toString(given) === renewed)
        this.addText(ours.toString(back), theirs.toString(back));
    }
    if (/^[\w-]*$/.test(recorded + renewed) && !recorded.includes('-')) return;
    for (const spell of SPELLINGS) this.addText(spell(recorded), spell(renewed));
    const [ours, theirs] = [recorded.split(/[:/]/), renewed.split(/[:/]/)];
    for (const [index, part] of ours.length === theirs.length ? ours.entries() : []) {
      if (part.length >= UNIQUE_LENGTH) this.addText(part, theirs[index] ?? part);
    }
  }

  /** Whether the app has already made another value for `recorded` than this one. */
  contradicts(recorded: string, renewed: string): boolean {
    // Two numbers or times that were equal while recording may have been so by chance.
    if (recorded.length < UNIQUE_LENGTH || /^[\d.:+TZ -]+$| GMT$/.test(recorded)) return false;
    // So may two tokens that were signed in one second. Their claims are compared instead.
    return (this.get(recorded) ?? renewed) !== renewed && claimsIn(recorded) === undefined;
  }

  get(recorded: string): string | undefined {
    return this.values.get(recorded) ?? this.earlier?.get(recorded);
  }

  /** A recorded value, with the new values in place of the old. */
  apply(value: Json): Json {
    if (this.values.size + this.times.size === 0) return this.earlier?.apply(value) ?? value;
    if (typeof value === 'string') return this.inText(value);
    if (isNumber(value)) return scalarFromText(this.get(asText(value)) ?? asText(value));
    if (isScalar(value)) return value;
    if (Array.isArray(value)) return value.map((item) => this.apply(item));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [this.inText(key), this.apply(item)]));
  }

  inText(recorded: string): string {
    const text = this.times.size === 0 ? recorded : recorded.replace(ISO_TIMES, (time) => this.renewedTime(time));
    let renewed = '';
    let copied = 0;
    for (let at = 0; this.values.size > 0 && at + MIN_LENGTH <= text.length; at++) {
      const length = this.lengths.get(text.slice(at, at + MIN_LENGTH))?.find((size) => this.standsAt(text, at, size));
      if (length === undefined) continue;
      renewed += text.slice(copied, at) + this.values.get(text.slice(at, at + length));
      copied = at + length;
      at = copied - 1;
    }
    renewed += text.slice(copied);
    return this.earlier?.inText(renewed) ?? renewed;
  }

  private addText(recorded: string, renewed: string): void {
    if (recorded.length < MIN_LENGTH || recorded === renewed || this.values.has(recorded)) return;
    this.values.set(recorded, renewed);
    const start = recorded.slice(0, MIN_LENGTH);
    const lengths = new Set(this.lengths.get(start)).add(recorded.length);
    this.lengths.set(
      start,
      [...lengths].sort((a, b) => b - a),
    );
  }

  private standsAt(text: string, at: number, length: number): boolean {
    if (at + length > text.length || !this.values.has(text.slice(at, at + length))) return false;
    const [before, after] = [text.charAt(at - 1), text.slice(at + length, at + length + 4)];
    // A date alone is not the start of a time.
    return length >= UNIQUE_LENGTH || !(/[a-z\d]/i.test(before) || /^(?:[a-z\d]| \d\d:)/i.test(after));
  }

  private renewedTime(text: string): string {
    const time = parseInstant(text);
    const pairs = (time && this.times.get(time.seconds)) ?? [];
    if (time === undefined) return text;
    const digits = time.fraction.length;
    const same = pairs.find(
      ([from]) => from.seconds === time.seconds && Number(`0.${from.fraction}`) === Number(`0.${time.fraction}`),
    );
    if (same) return time.write({ ...same[1], fraction: same[1].fraction.replace(/0+$/, '').padEnd(digits, '0') });
    // A column with fewer digits cuts or rounds what it is given.
    for (const shorten of [Math.floor, Math.round]) {
      const ticks = ({ seconds, fraction }: Instant) =>
        seconds * 10 ** digits + shorten(Number(`0.${fraction}`) * 10 ** digits + 1e-6);
      const [, to] = pairs.find(([from]) => from.fraction.length > digits && ticks(from) === ticks(time)) ?? [];
      if (to === undefined) continue;
      const fraction = digits === 0 ? '' : String(ticks(to) % 10 ** digits).padStart(digits, '0');
      return time.write({ seconds: Math.floor(ticks(to) / 10 ** digits), fraction });
    }
    return text;
  }
}

/** Other ways in which a service may give a value back. */
const SPELLINGS: ((text: string) => string)[] = [
  (text) => encodeURIComponent(Buffer.from(text).toString()),
  (text) => JSON.stringify(text).slice(1, -1),
  (text) => text.replaceAll('/', '\\/'),
  (text) => (/^[\da-f-]{36}$/i.test(text) ? text.replaceAll('-', '').toLowerCase() : text),
  (text) => (/^[\da-f-]{36}$/i.test(text) ? text.toLowerCase() : text),
];
