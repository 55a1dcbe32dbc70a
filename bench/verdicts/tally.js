/** What can become of a mutant, with its heading in the table. */
export const OUTCOMES = {
  bothRed: 'Both red',
  falseGreen: 'False green',
  replayOnly: 'Red in replay only',
  bothGreen: 'Both green',
  noStart: 'Did not start',
  noVerdict: 'No verdict',
};

export function outcomeOf({ live, replay }) {
  if (live.verdict === 'no-start') return 'noStart';
  const outcomes = {
    'red red': 'bothRed',
    'red green': 'falseGreen',
    'green red': 'replayOnly',
    'green green': 'bothGreen',
  };
  return outcomes[`${live.verdict} ${replay?.verdict}`] ?? 'noVerdict';
}

/** A replay that is red whatever the app does would catch every mutant, so figures count only beside green controls. */
export function isTrusted({ refusal, controls }) {
  return !refusal && controls.length > 0 && controls.every(({ verdict }) => verdict === 'green');
}

/** Counts the mutants of the apps whose figures can be trusted. */
export function tally(results) {
  const mutants = results.filter(isTrusted).flatMap((result) => result.mutants);
  const counts = Object.fromEntries(Object.keys(OUTCOMES).map((name) => [name, 0]));
  for (const mutant of mutants) counts[outcomeOf(mutant)]++;
  return { mutants: mutants.length, failLive: mutants.filter(({ live }) => live.verdict === 'red').length, ...counts };
}

export function passes(results) {
  return results.every(isTrusted) && tally(results).falseGreen === 0;
}
