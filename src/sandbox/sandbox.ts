import type { RunContext } from '../runner/context.ts';
import type { BackgroundRules } from './background/rules.ts';
import type { Credentials } from './recording/credentials.ts';
import type { Stage } from './stage.ts';

/** What recording and replay work with. */
export interface Sandbox {
  stage: Stage;
  context: RunContext;
  credentials: Credentials;
  /** The app's host and port, as its own links spell them. */
  appHost: string;
  backgroundRules: BackgroundRules;
  /** Says each thing once. */
  warn(message: string): void;
  /** Whether a blind spot that its step does not name fails that step. */
  strict: boolean;
  /** Whether the report lists the calls that set up connections too. */
  verbose: boolean;
}
