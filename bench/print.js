import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';

const whole = (number) => Math.round(number).toLocaleString('en-US');

export function describeMachine() {
  const hardware = `${cpus()[0]?.model}, ${availableParallelism()} cores, ${whole(totalmem() / 2 ** 30)} GiB`;
  return `${hardware}, ${process.platform} ${process.arch}, Node ${process.version}, load ${loadavg()[0].toFixed(1)}`;
}

/** Markdown, ready for docs/performance.md. */
export function table(unit, rows) {
  const lines = [
    [unit, 'Contender', 'Runs', 'Median ms', 'Range ms', 'Ratio', 'Peak MiB'],
    Array(7).fill('---'),
    ...rows.map(({ size, contender, times, medianMs, ratio, peakMiB }) => [
      whole(size),
      contender,
      String(times.length),
      whole(medianMs),
      `${whole(Math.min(...times))}–${whole(Math.max(...times))}`,
      ratio.toFixed(2),
      whole(peakMiB),
    ]),
  ];
  const width = (column) => Math.max(...lines.map((cells) => cells[column].length));
  return lines.map((cells) => `| ${cells.map((cell, column) => cell.padEnd(width(column))).join(' | ')} |`).join('\n');
}

/**
 * One line for each mark whose sizes were measured. A mark is `{ text, figure, most | least }`; `figure(ms, mib)` gets the
 * median time and the peak memory, each by size and contender.
 */
export function verdicts(marks, rows) {
  const column = (name) => (size, contender) =>
    rows.find((row) => row.size === size && row.contender === contender)?.[name] ?? Number.NaN;
  return marks.flatMap(({ text, figure, most = Infinity, least = -Infinity }) => {
    const value = figure(column('medianMs'), column('peakMiB'));
    if (Number.isNaN(value)) return [];
    return `${text}: ${value >= least && value <= most ? 'met' : 'missed'} (${value >= 20 ? whole(value) : value.toFixed(2)})`;
  });
}
