import postgres from 'postgres';
import { serveShop } from './shop.js';

const sql = postgres(process.env.DATABASE_URL, { max: 5 });
// Named, prepared statements, as the package makes of its tagged templates.
const queryOn = (client) => async (text, values) => await client.unsafe(text, values, { prepare: true });

serveShop({
  query: queryOn(sql),
  transaction: (work) => sql.begin((client) => work(queryOn(client))),
});
