/** Allows each caller so many requests in each second. It counts in one instance. */
export function rateLimit(perSecond: number): (caller: string) => boolean {
  let second = 0;
  const counts = new Map<string, number>();
  return (caller) => {
    const current = Math.floor(Date.now() / 1000);
    if (current !== second) counts.clear();
    second = current;
    const count = (counts.get(caller) ?? 0) + 1;
    counts.set(caller, count);
    return count <= perSecond;
  };
}
