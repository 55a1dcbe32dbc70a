import type { ReplayLink } from '../../protocol.ts';
import { parseFrontend } from '../frontend.ts';
import { Peer } from '../peer.ts';
import { replayLogin } from './login.ts';
import { Responder } from './responder.ts';

export async function replay(link: ReplayLink): Promise<void> {
  const app = new Peer(link.app, link.maxBytes);
  if (!(await replayLogin(link, app))) return;

  const responder = new Responder(link);
  for await (const frames of app.batches()) {
    for (const frame of frames) responder.receive(parseFrontend(frame));
    await app.send(responder.takeOutput());
    if (responder.isClosed) return;
  }
}
