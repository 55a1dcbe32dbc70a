/** Not `toLocaleString`, whose first call loads locale data and takes longer than the rest of a small report. */
export function formatNumber(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** "1 step", "2 steps". */
export function count(amount: number, noun: string): string {
  return `${formatNumber(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1) return '<1 ms';
  if (milliseconds < 999.5) return `${Math.round(milliseconds)} ms`;
  if (milliseconds < 59_950) return `${(milliseconds / 1000).toFixed(1)} s`;
  const seconds = Math.round(milliseconds / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

export function formatSize(bytes: number): string {
  if (bytes >= 2 ** 20 && bytes % 2 ** 20 === 0) return `${bytes / 2 ** 20} MiB`;
  return count(bytes, 'byte');
}

/** Cuts long text short, and says so. */
export function clip(text: string, limit: number): string {
  if (text.length <= limit) return text;
  // A copy, because a slice would keep the whole text alive.
  const start = Buffer.from(text.slice(0, limit).replace(/[\ud800-\udbff]$/, '')).toString();
  return `${start}… (${count(text.length - start.length, 'more character')})`;
}
