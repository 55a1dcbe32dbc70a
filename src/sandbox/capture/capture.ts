import type { Socket } from 'node:net';
import type { Dial } from '../../runner/http/dial.ts';
import type { Destination } from '../call.ts';

/** What to start, and where its outbound connections go. */
export interface Launch {
  /** For a shell. */
  command: string;
  directory: string;
  /** The app's whole environment; a capture adds to it. */
  env: NodeJS.ProcessEnv;
  /** Where the app will listen. Its connections to itself are not captured. */
  appUrl: URL;
  /** A private folder that lasts as long as the app. */
  scratch: string;
  /** From `--dep`: more variables that hold a service's address. */
  dependencies: readonly string[];
  /** Whether the real services are wanted: while recording, and not in replay. */
  needsServices: boolean;
  /** The socket is paused, and none of the app's own bytes has been taken from it. */
  onConnection(socket: Socket, destination: Destination): void;
  /** The app's stdout and stderr. */
  onOutput(text: string): void;
}

export interface Launched {
  /** Opens a connection to the app, and rejects as a refused one does when nothing listens. */
  dial: Dial;
  /** Resolves, with words such as "exited with code 1", when the app is gone. */
  exited: Promise<string>;
  /** Ends the whole process tree: SIGTERM, then SIGKILL. May be called again. */
  stop(): Promise<void>;
}

/** Starts an app so that each of its outbound connections comes to us, with the host and port that it asked for. */
export interface Capture {
  name: string;
  /** Set when the app runs in a container, whose environment is not ours. */
  containerEnvironment?: NodeJS.ProcessEnv;
  /** Reaches a real service by the name that the app has for it, where this machine would not know that name. */
  dialService?: Dial;
  launch(launch: Launch): Promise<Launched>;
}
