import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';

const whole = (number) => Math.round(number).toLocaleString('en-US');

export function describeMachine() {
  const hardware = `${cpus()[0]?.model}, ${availableParallelism()} cores, ${whole(totalmem() / 2 ** 30)} GiB`;
  return `${hardware}, ${process.platform} ${process.arch}, Node ${process.version}, load ${loadavg()[0].toFixed(1)}`;
}

/** Markdown, ready for docs/performance.md. */
export function table(rows) {
  const lines = [
    ['Steps', 'Contender', 'Median ms', 'Range ms', 'Ratio', 'Peak MiB'],
    Array(6).fill('---'),
    ...rows.map(({ size, contender, times, medianMs, ratio, peakMiB }) => [
      whole(size),
      contender,
      whole(medianMs),
      `${whole(Math.min(...times))}–${whole(Math.max(...times))}`,
      ratio.toFixed(2),
      whole(peakMiB),
    ]),
  ];
  const width = (column) => Math.max(...lines.map((cells) => cells[column].length));
  return lines.map((cells) => `| ${cells.map((cell, column) => cell.padEnd(width(column))).join(' | ')} |`).join('\n');
}

/** One line for each mark whose size was measured. */
export function verdicts(marks, rows) {
  return marks.flatMap((mark) => {
    const row = rows.find(({ size, contender }) => size === mark.size && contender === mark.contender);
    if (!row) return [];
    const verdict = row.ratio <= mark.ratio ? 'met' : 'missed';
    return `${mark.contender} within ${mark.ratio}x at ${whole(mark.size)} steps: ${verdict} (${row.ratio.toFixed(2)}x)`;
  });
}
