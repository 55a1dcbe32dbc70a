// Stands in for the shop's Postgres and its payment provider, with nothing but Node. Data lasts until it stops.
import { startDatabase } from './database.js';
import { startPayments } from './payments.js';

const { DATABASE_PORT = 5433, PAYMENTS_PORT = 4000 } = process.env;

// Payments start last, so an answer from them means that everything is ready.
await startDatabase(Number(DATABASE_PORT));
await startPayments(Number(PAYMENTS_PORT));

console.log(`Ready. Start the shop with:
  DATABASE_URL=postgres://postgres@127.0.0.1:${DATABASE_PORT}/postgres
  DATABASE_POOL_SIZE=1
  PAYMENTS_URL=http://127.0.0.1:${PAYMENTS_PORT}`);
