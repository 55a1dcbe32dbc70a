import type { RecordLink } from '../../protocol.ts';
import { untilAnswered } from '../../wire.ts';
import type { Frame } from '../frames.ts';
import { parseFrontend } from '../frontend.ts';
import { Peer } from '../peer.ts';
import { recordLogin } from './login.ts';
import { Observer } from './observer.ts';

export async function record(link: RecordLink): Promise<void> {
  const [app, service] = [new Peer(link.app, link.maxBytes), new Peer(link.service, link.maxBytes)];
  const admitted = await recordLogin(link, app, service);
  if (admitted === undefined) return;

  const observer = new Observer(link, admitted);
  const leave = link.cancellations.enrol(admitted.processId, () => observer.cancelled());
  const asking = relay(app, service, (frame) => observer.fromApp(parseFrontend(frame))).then(() => observer.appLeft());
  const answering = relay(service, app, (frame) => observer.fromService(frame));
  await untilAnswered(asking, answering).finally(() => {
    leave();
    observer.close();
  });
}

async function relay(from: Peer, to: Peer, observe: (frame: Frame) => void): Promise<void> {
  for await (const frames of from.batches()) {
    for (const frame of frames) observe(frame);
    await to.send(Buffer.concat(frames.map(({ bytes }) => bytes)));
  }
  to.wire.end();
}
