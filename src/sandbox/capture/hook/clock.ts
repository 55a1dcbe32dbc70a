import { readFileSync } from 'node:fs';

/** Moves `Date` by the seconds in `file`, which change at each step. */
export function followClock(file: string): void {
  const RealDate = Date;
  const realNow = Date.now;
  const now = () => realNow() + Math.round(Number(readFileSync(file, 'latin1')) * 1000);
  RealDate.now = now;
  globalThis.Date = new Proxy(RealDate, {
    construct: (target, args, newTarget) => Reflect.construct(target, args.length === 0 ? [now()] : args, newTarget),
    apply: () => new RealDate(now()).toString(),
  });
  RealDate.prototype.constructor = Date;
}
