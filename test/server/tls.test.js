import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { expect, test } from 'vitest';
import { authority } from '../support/certificates.js';
import { project } from '../support/cli.js';
import { listen } from '../support/server.js';
import { ADMIN_KEY, startServer } from '../support/team.js';

test("a server's private certificate is refused with advice, and each flag that it names works", async () => {
  const { url } = await startServer();
  const work = project();
  const ca = authority(work.dir);
  const front = createServer(ca.issue('server'), (socket) => {
    const behind = connect(new URL(url).port, '127.0.0.1').on('error', () => {});
    socket
      .on('error', () => {})
      .pipe(behind)
      .pipe(socket);
  });
  const at = ['--server', `https://127.0.0.1:${await listen(front)}`, '--api-key', ADMIN_KEY];

  expect(await work.run(['list-apps', ...at])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--insecure'),
  });
  for (const command of ['list-apps', 'login'])
    for (const flags of [['--insecure'], ['--cacert', ca.certFile]]) {
      const { code, stderr } = await work.run([command, ...at, ...flags], { env: { XDG_CONFIG_HOME: work.dir } });
      expect(code, stderr).toBe(0);
    }
});
