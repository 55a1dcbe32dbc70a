import { randomInt } from 'node:crypto';
import imported from '@jitl/quickjs-singlefile-cjs-release-sync';
import { newQuickJSWASMModuleFromVariant, newVariant, type QuickJSWASMModule } from 'quickjs-emscripten-core';
import { parseJson } from '../json/text.ts';
import type { Json } from '../json/value.ts';
import { DeadlineError, withDeadline } from '../system/deadline.ts';
import { reasonOf } from '../system/errors.ts';
import { SuiteFault } from './faults.ts';

declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => never };

// The package is CommonJS, so its default export arrives wrapped. Options given for the wrapper are silently dropped.
const variant = (imported as { default?: typeof imported }).default ?? imported;

const TIME_LIMIT_MS = 1000;
const MEMORY_LIMIT = 64 * 2 ** 20;
const WASM_PAGE = 2 ** 16;
/** The engine's own stack and static data. */
const ENGINE_MEMORY = 6 * 2 ** 20;
const TOO_SLOW = 'the function took longer than the limit of 1 s';
const TOO_BIG = 'the function needed more than the limit of 64 MiB';

/** Evaluates `code` to a function, and calls it with the arguments that `pickArguments(f, input)` returns. */
export type CallFunction = (code: string, input?: string, pickArguments?: string) => Json | undefined;

let engine: Promise<QuickJSWASMModule> | undefined;

/** Suite JavaScript runs in QuickJS, compiled to WebAssembly: it has no way to reach files, the network or us. */
export async function loadJavaScript(): Promise<CallFunction> {
  // QuickJS's own memory limit undercounts under WebAssembly, so the memory itself is capped.
  const pages = { initial: 256, maximum: (MEMORY_LIMIT + ENGINE_MEMORY) / WASM_PAGE };
  engine ??= newQuickJSWASMModuleFromVariant(newVariant(variant, { wasmMemory: new WebAssembly.Memory(pages) }));
  const module = await engine;
  return (code, input = 'null', pickArguments = '() => []') => {
    // The input is held as text and as parsed values, and copying it in has no check for a full memory.
    if (Buffer.byteLength(input) > MEMORY_LIMIT / 3)
      throw new SuiteFault(`${TOO_BIG} to hold the request and response`);
    try {
      // The engine's own interrupt does not reach into every built-in; this outer limit does.
      return withDeadline('the function', () => run(module, code, input, pickArguments), TIME_LIMIT_MS * 1.5);
    } catch (error) {
      if (error instanceof SuiteFault) throw error;
      // The engine was stopped in mid-instruction, and cannot be trusted again.
      engine = undefined;
      throw new SuiteFault(error instanceof DeadlineError ? TOO_SLOW : `the function crashed: ${reasonOf(error)}`);
    }
  };
}

function run(module: QuickJSWASMModule, code: string, input: string, pickArguments: string): Json | undefined {
  const deadline = performance.now() + TIME_LIMIT_MS;
  const runtime = module.newRuntime({
    maxStackSizeBytes: 256 * 1024,
    interruptHandler: () => performance.now() > deadline,
  });
  const context = runtime.newContext();
  // QuickJS seeds Math.random from the clock, so two calls in one millisecond would draw the same numbers.
  const random = context.newFunction('random', () => context.newNumber(randomInt(2 ** 48 - 1) / 2 ** 48));
  const text = context.newString(input);
  context.setProp(context.global, '__random', random);
  context.setProp(context.global, '__input', text);
  const result = context.evalCode(program(code, pickArguments));
  const handle = result.error ?? result.value;
  const outcome: unknown = context.dump(handle);
  for (const resource of [handle, random, text, context, runtime]) resource.dispose();

  if (!result.error) return typeof outcome === 'string' ? parseJson(outcome) : undefined;
  const { name, message } = Object(outcome) as { name?: string; message?: string };
  // With no memory left, the engine cannot even make the error object.
  if (outcome === null || outcome === '' || /out of memory|string too long/.test(message ?? ''))
    throw new SuiteFault(TOO_BIG);
  if (performance.now() > deadline) throw new SuiteFault(TOO_SLOW);
  throw new SuiteFault(`the function is broken: ${name ? `${name}: ${message}` : `it threw ${String(outcome)}`}`);
}

function program(code: string, pickArguments: string): string {
  return `Math.random = __random;
BigInt.prototype.toJSON = function () { return String(this) };
globalThis.console = { log() {}, info() {}, warn() {}, error() {} };
((f) => {
  if (typeof f !== 'function') throw new SyntaxError('it is not a function');
  const result = f(...(${pickArguments})(f, JSON.parse(__input)));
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
