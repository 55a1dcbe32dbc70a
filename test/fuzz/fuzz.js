import { getHeapStatistics } from 'node:v8';
import { mutate, randomFrom } from './mutate.js';

const MAX_CPU_MS = 2000;
const MAX_GROWTH = 256 * 2 ** 20;
const MAX_CORPUS = 500;

/** The error, when `work` throws one of the intended `kinds`. */
export async function orRefusal(kinds, work) {
  try {
    return await work();
  } catch (error) {
    if (kinds.some((kind) => error instanceof kind)) return error;
    throw error;
  }
}

function bytesInUse() {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

async function withinBudget(work) {
  const [startedAt, bytes] = [performance.now(), bytesInUse()];
  const result = await work();
  if (bytesInUse() - bytes > MAX_GROWTH) throw new Error(`allocated over ${MAX_GROWTH} bytes`);
  if (performance.now() - startedAt <= MAX_CPU_MS) return result;
  // The machine may only have been busy. Processor time costs a system call, so it is taken on a second try alone.
  const before = process.cpuUsage();
  await work();
  if (process.cpuUsage(before).user / 1000 > MAX_CPU_MS) throw new Error(`took over ${MAX_CPU_MS} ms`);
  return result;
}

/** Where an error was thrown, and what to say of it. */
function faultOf(error) {
  const [message] = String(error.stack).split(/\n\s+at /);
  const frames = (String(error.stack).match(/^ +at .*/gm) ?? []).slice(0, 3);
  const place = error.name + (frames.find((line) => !line.includes('node:')) ?? '');
  return { place, fault: [message.slice(0, 600), ...frames].join('\n') };
}

/**
 * Tries mutations of a target's `seeds` for some `seconds`, or for a `count` of inputs with no budget on each. The
 * target's `check(input, below)` throws on a fault, and returns whether the parser accepted the input.
 */
export async function fuzz({ seeds, words, check }, { seed, seconds, count = Infinity }) {
  const below = randomFrom(seed);
  const corpus = [...seeds];
  const findings = new Map();
  const end = seconds ? performance.now() + seconds * 1000 : Infinity;
  let [inputs, accepted] = [0, 0];
  for (; inputs < count && performance.now() < end; inputs++) {
    const input = seeds[inputs] ?? mutate(below(2) === 0 ? seeds : corpus, words, below);
    const attempt = () => check(input, randomFrom(inputs));
    try {
      if (!(await (seconds ? withinBudget(attempt) : attempt()))) continue;
      accepted++;
      if (input.length < 2000) corpus[Math.min(corpus.length, seeds.length + below(MAX_CORPUS))] = input;
    } catch (error) {
      // The shortest input is kept for each place that throws.
      const { place, fault } = faultOf(error);
      if (input.length < (findings.get(place)?.input.length ?? Infinity)) findings.set(place, { input, fault });
    }
  }
  return { inputs, accepted, findings: [...findings.values()] };
}
