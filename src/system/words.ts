/** "1 step", "2 steps". */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

export function formatDuration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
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
