import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { AppEvent } from '../progress/events.ts';
import type { TlsSettings } from '../runner/http/connect.ts';
import { type Dial, dialDirectly, endpointOf } from '../runner/http/dial.ts';
import { type App, startApp } from './app/start.ts';
import type { Destination } from './call.ts';
import type { Capture } from './capture/capture.ts';
import { OutboundProxy, type ProxySettings, type Serve } from './proxy/proxy.ts';
import { createInterceptor, type Interceptor } from './tls/interceptor.ts';

export interface StageSettings {
  capture: Capture;
  command: string;
  directory: string;
  appUrl: URL;
  readyPath: string | undefined;
  readyTimeoutSeconds: number;
  dependencies: readonly string[];
  passThrough: readonly Destination[];
  maxBytes: number;
  tls: TlsSettings;
  signal: AbortSignal;
  warn(message: string): void;
  emit(event: AppEvent): void;
}

/** Where the app runs: one at a time, each with whatever answers its outbound calls. */
export class Stage {
  private readonly scratch = mkdtempSync(join(tmpdir(), 'reprise-'));
  private interceptor: Interceptor | undefined;
  private running: { app: App; proxy: OutboundProxy; exit?: string } | undefined;

  constructor(private readonly settings: StageSettings) {}

  /** For the suites' requests. Only the app is behind the capture. */
  readonly dial: Dial = (host, port, signal) => {
    const [appHost, appPort] = endpointOf(this.settings.appUrl);
    const app = host === appHost && port === appPort ? this.running?.app : undefined;
    return (app?.dial ?? dialDirectly)(host, port, signal);
  };

  get isUp(): boolean {
    return this.running !== undefined && this.running.exit === undefined;
  }

  /** What to add to a failure, when the app has gone by itself. */
  get lastWords(): string | undefined {
    const { app, exit } = this.running ?? {};
    return exit && `The app ${exit}. The end of its output:\n${app?.outputTail()}`;
  }

  /** Throws `CannotRun` when the app does not get ready. */
  async start(
    purpose: AppEvent['data']['purpose'],
    serving: (settings: ProxySettings) => Serve,
    problem: ProxySettings['problem'],
  ) {
    await this.stop();
    const { capture, command, directory, appUrl, dependencies, passThrough, maxBytes, tls, warn, emit } = this.settings;
    const { scratch } = this;
    this.interceptor ??= createInterceptor({ scratch, env: process.env, ca: tls.ca, warn });
    const proxySettings = { tls: this.interceptor, maxBytes, passThrough, warn, problem };
    const proxy = new OutboundProxy(serving(proxySettings), proxySettings);
    const env = { ...process.env, ...this.interceptor.env };
    const onConnection = proxy.accept.bind(proxy);

    const data = { purpose, capture: capture.name };
    emit({ phase: 'app_start', data });
    try {
      const app = await startApp(
        capture,
        { command, directory, env, appUrl, scratch, dependencies, onConnection },
        this.settings,
      );
      const running: Stage['running'] = { app, proxy };
      this.running = running;
      app.exited.then((exit) => Object.assign(running, { exit }));
      this.stopped = () => emit({ phase: 'app_stop', data });
      emit({ phase: 'app_ready', data });
    } catch (error) {
      proxy.close();
      emit({ phase: 'app_stop', data });
      throw error;
    }
  }

  async stop(): Promise<void> {
    const { running } = this;
    if (running === undefined) return;
    this.running = undefined;
    await running.app.stop();
    running.proxy.close();
    this.stopped();
  }

  async close(): Promise<void> {
    await this.stop();
    rmSync(this.scratch, { recursive: true, force: true });
  }

  private stopped = () => {};
}
