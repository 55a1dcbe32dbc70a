// The least that makes BullMQ an app: a route that queues a job, and a worker that does it.
const { createServer } = require('node:http');
const { Queue, Worker } = require('bullmq');
const Redis = require('ioredis');

const connect = () => new Redis(process.env.DATABASE_URL, { maxRetriesPerRequest: null });
const redis = connect();
const queue = new Queue('mail', { connection: connect() });
const worker = new Worker('mail', ({ data }) => redis.set(`sent:${data.to}`, 'welcome'), { connection: connect() });
worker.on('error', (error) => console.error(error.message));

async function answer({ method, url }) {
  const [, kind, to] = url.split('/');
  if (kind !== 'mail') return worker.waitUntilReady().then(() => ({ ready: true }));
  if (method === 'POST') return { job: (await queue.add('welcome', { to })).name };
  return { sent: await redis.get(`sent:${to}`) };
}

createServer(async (request, response) => {
  response.setHeader('content-type', 'application/json');
  response.end(JSON.stringify(await answer(request).catch(({ message }) => ({ error: message }))));
}).listen(process.env.PORT, '127.0.0.1');
