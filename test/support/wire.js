// Records and replays a client's connections in this process, with no capture and no app.
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { parseJson, stringifyJson } from '../../src/json/text.ts';
import { Learner } from '../../src/sandbox/matching/learner.ts';
import { Player } from '../../src/sandbox/matching/player.ts';
import { protocolNamed } from '../../src/sandbox/protocols/index.ts';
import { OutboundProxy } from '../../src/sandbox/proxy/proxy.ts';
import { recording } from '../../src/sandbox/proxy/record.ts';
import { replaying } from '../../src/sandbox/proxy/replay.ts';
import { Recorder } from '../../src/sandbox/recording/recorder.ts';
import { createInterceptor } from '../../src/sandbox/tls/interceptor.ts';
import { listen } from './server.js';

async function through(serving, destination, { ca, maxBytes = 64 * 2 ** 20, passThrough = [] }, client) {
  const scratch = mkdtempSync(join(tmpdir(), 'reprise-wire-'));
  onTestFinished(() => rmSync(scratch, { recursive: true }));
  const heard = { warnings: [], problems: [] };
  const warn = (message) => heard.warnings.push(message);
  const tls = createInterceptor({ scratch, env: {}, ca, warn });
  const settings = { tls, maxBytes, passThrough, warn, problem: (_service, message) => heard.problems.push(message) };
  const proxy = new OutboundProxy(serving(settings), settings);
  const port = await listen(createServer({ pauseOnConnect: true }, (socket) => proxy.accept(socket, destination)));
  try {
    return { result: await client({ port, env: tls.env }), ...heard };
  } finally {
    proxy.close();
  }
}

/**
 * `client({port, env})` connects to that loopback port as if it were `destination`; `env` makes a program trust the
 * proxy. Resolves to `{result, calls, secrets, warnings, problems}`. Options: `ca`, `maxBytes`, `passThrough`.
 */
export async function recordWire(destination, client, options = {}) {
  const secrets = [];
  const recorder = new Recorder((value) => secrets.push(value));
  const outcome = await through(
    (settings) => recording(recorder, settings),
    destination,
    options,
    async (at) => {
      const result = await client(at);
      await recorder.settle(30, new AbortController().signal);
      return result;
    },
  );
  return { ...outcome, secrets, calls: parseJson(stringifyJson(recorder.start.calls)) };
}

/**
 * Replays `calls` as one step. Resolves to `{result, misses, unmade, warnings, problems}`; `unmade` are the writes that
 * were not made. With `learn: true` it is the replay that follows recording, and writes the noise into `calls`.
 */
export async function replayWire(destination, calls, client, options = {}) {
  const steps = [{ calls: calls.filter(({ effect }) => effect !== 'session') }];
  const recorded = { recorded_at: '', start: [], steps, shared: calls.filter(({ effect }) => effect === 'session') };
  const ignore = () => {};
  const player = options.learn
    ? new Learner(recorded, protocolNamed, ignore, () => false)
    : new Player([recorded], protocolNamed, ignore);
  player.beginSuite(recorded);
  const outcome = await through((settings) => replaying(player, settings), destination, options, client);
  const unmade = player.unmade(0).filter(({ mock }) => mock.effect === 'write');
  return {
    ...outcome,
    misses: player.takeFindings().mismatches,
    unmade: unmade.map((entry) => player.describe(entry).call),
  };
}
