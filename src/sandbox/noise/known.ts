import { asText } from '../../json/text.ts';
import { isScalar, type Json } from '../../json/value.ts';
import { MADE } from '../thresholds.ts';
import { timesWrittenIn } from './clock/written.ts';
import { openContainer } from './containers/index.ts';
import type { Renewals } from './renewals.ts';

/** The words of many values. They are worked out only when first asked for, since most calls have no noise. */
class Words {
  private readonly unread: Json[] = [];
  private readonly words = new Set<string>();

  add(value: Json): void {
    this.unread.push(value);
  }

  get all(): ReadonlySet<string> {
    for (let value = this.unread.pop(); value !== undefined; value = this.unread.pop()) {
      if (!isScalar(value)) {
        for (const item of Object.values(value)) this.unread.push(item);
        continue;
      }
      const text = asText(value);
      const inside = openContainer('json', value);
      if (inside !== undefined) this.unread.push(inside);
      else if (text.length <= MADE.longest) this.words.add(text);
      for (const word of text.match(/[\w-]+/g) ?? []) this.words.add(word);
      for (const time of timesWrittenIn(text)) this.words.add(time);
    }
    return this.words;
  }
}

/** What the app did not make: what the suite has sent it, and what mocks have served as it was recorded. */
export class Known {
  readonly sent = new Words();
  readonly served = new Words();

  /** Where a value came from; undefined if the app may have made it. A suite also sends back what the app has made. */
  sourceOf(text: string, renewals: Renewals): 'the suite sent' | 'a mock served' | undefined {
    const source = this.served.all.has(text) ? 'a mock served' : this.holdsSent(text, renewals) && 'the suite sent';
    return source && !renewals.isNew(text) ? source : undefined;
  }

  /** A password that is only padded, or written in hex or base64, is still that password. */
  private holdsSent(text: string, renewals: Renewals): boolean {
    if (this.sent.all.has(text)) return true;
    const spellings = [
      text,
      Buffer.from(text, 'hex').toString('latin1'),
      Buffer.from(text, 'base64').toString('latin1'),
    ];
    for (const word of this.sent.all) {
      if (word.length > MADE.distinct + 1 && spellings.some((one) => one.includes(word)) && !renewals.isNew(word))
        return true;
    }
    return false;
  }
}
