/** The variable in which portable capture hands `HookSettings` to the hook, as JSON. */
export const SETTINGS_VARIABLE = 'REPRISE_CAPTURE';

/** Names the file that sets the app's clock. */
export const CLOCK_VARIABLE = 'REPRISE_CLOCK_FILE';

export interface HookSettings {
  /** Where our ports are. */
  host: string;
  /** Takes a line of JSON, `[host, port]`, and answers with the local port that stands for it, or 0 for "go direct". */
  directoryPort: number;
  /** Holds a file for each port on which a process of the app listens, with that process's id. */
  listeningFolder: string;
  /** What was changed for programs that have no hook. Null is "not set". */
  changed: Record<string, { original: string | null; rewritten: string }>;
}

/** NODE_OPTIONS with the hook first, so that it is in place before any other preloaded module connects. */
export function withHook(nodeOptions: string | undefined, hookPath: string): string {
  const option = `--require "${hookPath.replace(/["\\]/g, '\\$&')}"`;
  return nodeOptions?.includes(option) ? nodeOptions : `${option} ${nodeOptions ?? ''}`.trimEnd();
}
