import { randomInt } from 'node:crypto';
import imported from '@jitl/quickjs-singlefile-cjs-release-sync';
import { newQuickJSWASMModuleFromVariant, newVariant, type QuickJSWASMModule } from 'quickjs-emscripten-core';
import { parseJson } from '../json/text.ts';
import type { Json } from '../json/value.ts';
import { HEADROOM, MORE_TIME, processorBudget, stoppedAfter } from '../system/deadline.ts';
import { reasonOf } from '../system/errors.ts';
import { SuiteFault } from './faults.ts';

declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => never };

// The package is CommonJS, so its default export arrives wrapped. Options given for the wrapper are silently dropped.
const variant = (imported as { default?: typeof imported }).default ?? imported;

/** Of processor time, so that a busy machine fails no function. */
const TIME_LIMIT_MS = 1000;
const MEMORY_LIMIT = 64 * 2 ** 20;
const WASM_PAGE = 2 ** 16;
/** The engine's own stack and static data. */
const ENGINE_MEMORY = 6 * 2 ** 20;
const TOO_SLOW = 'the function took longer than the limit of 1 s';
const TOO_BIG = 'the function needed more than the limit of 64 MiB';

export interface Returned {
  value: Json | undefined;
  /** The function asked for neither a random number nor the time. */
  isRepeatable: boolean;
}

let engine: Promise<QuickJSWASMModule> | undefined;

/** Suite JavaScript runs in QuickJS, compiled to WebAssembly: it has no way to reach files, the network or us. */
function loadEngine(): Promise<QuickJSWASMModule> {
  // QuickJS's own memory limit undercounts under WebAssembly, so the memory itself is capped.
  const pages = { initial: 256, maximum: (MEMORY_LIMIT + ENGINE_MEMORY) / WASM_PAGE };
  return newQuickJSWASMModuleFromVariant(newVariant(variant, { wasmMemory: new WebAssembly.Memory(pages) }));
}

/** Evaluates `code` to a function, and has `caller(f, input)`, which is code too, call it. */
export async function callFunction(
  code: string,
  input = 'null',
  caller = '(f) => f()',
  clockShiftMs = 0,
): Promise<Returned> {
  // The input is held as text and as parsed values, and copying it in has no check for a full memory.
  if (Buffer.byteLength(input) > MEMORY_LIMIT / 3) throw new SuiteFault(`${TOO_BIG} to hold the request and response`);
  for (let allowedMs = TIME_LIMIT_MS * HEADROOM; ; ) {
    engine ??= loadEngine();
    const loading = engine;
    const module = await loading;
    // Another suite's function may have broken this engine meanwhile.
    if (engine !== loading) continue;
    const isSpent = processorBudget(TIME_LIMIT_MS);
    try {
      // The engine's own interrupt does not reach into every built-in; this outer limit does.
      const done = stoppedAfter(allowedMs, () => run(module, program(code, caller, clockShiftMs), input, isSpent));
      if (done) return done.value;
    } catch (error) {
      if (error instanceof SuiteFault) throw error;
      engine = undefined;
      throw new SuiteFault(`the function crashed: ${reasonOf(error)}`);
    }
    // The engine was stopped in mid-instruction, and cannot be trusted again.
    engine = undefined;
    if (isSpent()) throw new SuiteFault(TOO_SLOW);
    allowedMs *= MORE_TIME;
  }
}

function run(module: QuickJSWASMModule, source: string, input: string, isSpent: () => boolean): Returned {
  const runtime = module.newRuntime({ maxStackSizeBytes: 256 * 1024, interruptHandler: isSpent });
  const context = runtime.newContext();
  // QuickJS seeds Math.random from the clock, so two calls in one millisecond would draw the same numbers.
  const random = context.newFunction('random', () => context.newNumber(randomInt(2 ** 48 - 1) / 2 ** 48));
  let isRepeatable = true;
  const varies = context.newFunction('varies', () => {
    isRepeatable = false;
  });
  const text = context.newString(input);
  context.setProp(context.global, '__random', random);
  context.setProp(context.global, '__input', text);
  context.setProp(context.global, '__varies', varies);
  const result = context.evalCode(source);
  const handle = result.error ?? result.value;
  const outcome: unknown = context.dump(handle);
  for (const resource of [handle, random, varies, text, context, runtime]) resource.dispose();

  if (!result.error) return { value: typeof outcome === 'string' ? parseJson(outcome) : undefined, isRepeatable };
  const { name, message } = Object(outcome) as { name?: string; message?: string };
  // With no memory left, the engine cannot even make the error object.
  if (outcome === null || outcome === '' || /out of memory|string too long/.test(message ?? ''))
    throw new SuiteFault(TOO_BIG);
  if (isSpent()) throw new SuiteFault(TOO_SLOW);
  throw new SuiteFault(`the function is broken: ${name ? `${name}: ${message}` : `it threw ${String(outcome)}`}`);
}

function program(code: string, caller: string, clockShiftMs: number): string {
  return `Math.random = () => (__varies(), __random());
{
  const watched = (now) => () => (__varies(), now());
  const realNow = Date.now;
  Date.now = watched(() => realNow() + ${Math.round(clockShiftMs)});
  if (globalThis.performance) globalThis.performance = { now: watched(performance.now.bind(performance)) };
  Date = Date.prototype.constructor = new Proxy(Date, {
    apply: (date) => new date(date.now()).toString(),
    construct: (date, parts, kind) => Reflect.construct(date, parts.length === 0 ? [date.now()] : parts, kind),
  });
}
BigInt.prototype.toJSON = function () { return String(this) };
globalThis.console = { log() {}, info() {}, warn() {}, error() {} };
((f) => {
  if (typeof f !== 'function') throw new SyntaxError('it is not a function');
  const result = (${caller})(f, JSON.parse(__input));
  if (result instanceof Promise) throw new SyntaxError('it must not be async');
  const mark = 'bigint' + __random();
  const text = JSON.stringify(result, function (key, item) {
    if (typeof item === 'number' && !isFinite(item)) throw new RangeError('it returned ' + item);
    return typeof this[key] === 'bigint' ? mark + this[key] : item;
  });
  return text?.replace(new RegExp('"' + mark + '(-?[0-9]+)"', 'g'), '$1');
})((
${code.trim().replace(/;$/, '')}
))`;
}
