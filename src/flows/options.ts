import type { Json } from '../json/value.ts';
import type { Header } from '../runner/http/message.ts';
import type { Selection } from '../suite/select.ts';

/** How to talk to the app. The names are those of the flags. */
export interface RequestOptions {
  baseUrl?: URL;
  header?: Header[];
  var?: [name: string, value: Json][];
  varFile?: string[];
  secret?: [name: string, value: string][];
  setup?: string;
  timeout?: number;
  rateLimit?: number;
  maxBody?: number;
  webhookUrl?: URL;
  cacert?: string;
  cert?: string;
  key?: string;
  insecure?: boolean;
}

export interface FileOptions extends Selection {
  testDir?: string;
  setup?: string;
}

export interface RegistryOptions {
  server?: URL;
  apiKey?: string;
  cacert?: string;
  insecure?: boolean;
  app?: string;
  branchId?: string;
  branch?: string;
  createBranch?: string;
  suiteId?: string[];
}

/** Whether a command means the registry, and not files. */
export function namesRegistry({ app, branchId, branch, createBranch, suiteId }: RegistryOptions): boolean {
  return [app, branchId, branch, createBranch, suiteId].some((option) => option !== undefined);
}

export interface RunOptions extends RequestOptions, FileOptions, RegistryOptions {
  sync?: boolean;
  spec?: string;
  minCoverage?: number;
  ci?: boolean;
  flakyRuns?: number;
  jobs?: number;
  bail?: boolean;
  strict?: boolean;
  verbose?: boolean;
}
