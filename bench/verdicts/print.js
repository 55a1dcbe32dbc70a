import { isTrusted, OUTCOMES, outcomeOf, tally } from './tally.js';

const LONGEST_CODE = 200;

export function controlLine(app, { name, verdict, reason, seconds }) {
  return `${app} unchanged: ${name} ${verdict}, ${seconds.toFixed(1)} s${reason ? `: ${reason}` : ''}`;
}

export function mutantLine({ id, live, replay, seconds }) {
  return `${id}: live ${live.verdict}${replay ? `, replay ${replay.verdict}` : ''}, ${seconds.toFixed(1)} s`;
}

/** The mutants that need looking into, a table in Markdown, and the apps whose figures are refused. */
export function summary(results, { replays, liveOnly, mutantId }) {
  const outcomes = liveOnly ? {} : OUTCOMES;
  const isNotable = (mutant) => !liveOnly && ['falseGreen', 'noVerdict'].includes(outcomeOf(mutant));
  const notable = results.flatMap(({ mutants }) => mutants).filter((mutant) => mutantId || isNotable(mutant));
  return [
    ...notable.map(describe),
    replays ? replayTable(results) : mutantTable(results, outcomes),
    ...results.flatMap(({ app, refusal }) => (refusal ? `No figures for ${app}. ${refusal}` : [])),
    ...results.flatMap(({ app, files }) => (files ? `The files of ${app} are kept in ${files}` : [])),
  ].join('\n\n');
}

function describe(mutant) {
  const { id, before, after, live, replay } = mutant;
  const code = (text) => text.replace(/\s+/g, ' ').slice(0, LONGEST_CODE);
  const verdict = (run) => [run?.verdict ?? 'not run', run?.reason].filter(Boolean).join(': ');
  return [
    `${OUTCOMES[outcomeOf(mutant)]}: ${id}`,
    `  - ${code(before)}`,
    `  + ${code(after)}`,
    `  live ${verdict(live)}`,
    `  replay ${verdict(replay)}`,
  ].join('\n');
}

function mutantTable(results, outcomes) {
  const columns = { mutants: 'Mutants', failLive: 'Fail live', ...outcomes };
  const figures = (some) => Object.keys(columns).map((name) => tally(some)[name]);
  const row = (result) => [
    `${result.app} ${result.version}`,
    ...(isTrusted(result) ? figures([result]) : Object.keys(columns).map(() => 'refused')),
    greenOf(result.controls),
    blindSpotsOf(result),
    meanSeconds(result.mutants),
  ];
  return table(
    ['App', ...Object.values(columns), 'Green controls', 'Blind spots', 'Seconds each'],
    [...results.map(row), ['All', ...figures(results), '', '', '']],
  );
}

function replayTable(results) {
  const row = (result) => {
    const [recordings, replays] = ['record', 'replay'].map((run) => result.controls.filter(({ name }) => name === run));
    const name = `${result.app} ${result.version}`;
    return [name, greenOf(recordings), greenOf(replays), blindSpotsOf(result), meanSeconds(replays)];
  };
  return table(['App', 'Recorded', 'Green replays', 'Blind spots', 'Seconds each'], results.map(row));
}

const greenOf = (runs) => `${runs.filter(({ verdict }) => verdict === 'green').length} of ${runs.length}`;
const blindSpotsOf = ({ blindSpots }) => blindSpots?.length ?? 'not reported';
const meanSeconds = (runs) =>
  runs.length === 0 ? '' : (runs.reduce((sum, { seconds }) => sum + seconds, 0) / runs.length).toFixed(1);

function table(headings, rows) {
  const lines = [headings, headings.map(() => '---'), ...rows].map((cells) => cells.map(String));
  const width = (column) => Math.max(...lines.map((cells) => cells[column].length));
  return lines.map((cells) => `| ${cells.map((cell, column) => cell.padEnd(width(column))).join(' | ')} |`).join('\n');
}
