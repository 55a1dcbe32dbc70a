import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { chooseCapture, namespaceProblem } from '../../../src/sandbox/capture/index.ts';
import { freePort } from '../../support/server.js';

/** Under CI a system without namespaces is a failure. */
export const hasNamespaces = Boolean(process.env.CI) || (await namespaceProblem()) === undefined;
export const CAPTURES = hasNamespaces ? ['namespace', 'portable'] : ['portable'];

export function folder(files = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'reprise capture-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(directory, name), text);
  return directory;
}

/** Answers a connection's first bytes, in HTTP if they are that, with where it was going. Nothing is dialled. */
export function answerWithDestination(socket, { host, port, rewritten }) {
  const name = `${host}:${port}${rewritten ? ' rewritten' : ''}`;
  socket.resume().once('data', (bytes) => {
    const target = /^GET (\S+) HTTP/.exec(bytes)?.[1];
    const body = `${name} ${target}\n`;
    socket.end(target ? `HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: ${body.length}\r\n\r\n${body}` : name);
  });
}

export async function launchFor(command, { files, env, ...rest } = {}) {
  const [directory, port] = [folder(files), await freePort()];
  return {
    command,
    directory,
    scratch: directory,
    env: { PATH: process.env.PATH, HOME: directory, PORT: String(port), ...env },
    appUrl: new URL(`http://localhost:${port}`),
    dependencies: [],
    onConnection: answerWithDestination,
    ...rest,
  };
}

/** Runs a command to its end under a capture, and returns the lines that it printed. */
export async function linesOf(name, command, options) {
  let output = '';
  const onOutput = (text) => {
    output += text;
  };
  const capture = await chooseCapture(name, () => {});
  const app = await capture.launch({ ...(await launchFor(command, options)), onOutput });
  onTestFinished(app.stop);
  await app.exited;
  await app.stop();
  return output.trim().split('\n');
}

/** For scripts: `ask(...)` connects as `net.connect` does, and resolves with the answer. */
export const ASK = `
  const net = require('node:net');
  const ask = (...to) => new Promise((resolve) => {
    const socket = net.connect(...to).on('data', (bytes) => resolve(String(bytes))).on('error', (e) => resolve(e.code));
    socket.write('hello');
  });`;
