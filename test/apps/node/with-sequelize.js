import { DataTypes, Sequelize } from 'sequelize';
import Umzug from 'umzug';
import { serveShop } from './shop.js';

const { UUID, STRING, INTEGER, DATE } = DataTypes;
const sequelize = new Sequelize(process.env.DATABASE_URL, { logging: false, define: { timestamps: false } });
const key = () => ({ type: UUID, primaryKey: true });
const TABLES = {
  users: () => ({
    id: key(),
    email: { type: STRING, unique: true },
    name: STRING,
    password_hash: STRING,
    created_at: DATE(3),
  }),
  orders: () => ({
    id: key(),
    user_id: UUID,
    sku: STRING,
    cents: INTEGER,
    status: STRING,
    charge: STRING,
    placed_at: DATE(3),
  }),
  events: () => ({ id: { type: INTEGER, primaryKey: true, autoIncrement: true }, kind: STRING, subject: UUID }),
  receipts: () => ({ order_id: key(), sent_at: DATE }),
};
const { users, orders, events, receipts } = Object.fromEntries(
  Object.entries(TABLES).map(([name, columns]) => [name, sequelize.define(name, columns())]),
);

// The database is empty at the first start.
const migrations = Umzug.migrationsList(
  Object.entries(TABLES).map(([name, columns]) => ({
    name,
    up: () => sequelize.getQueryInterface().createTable(name, columns()),
  })),
);
await new Umzug({ storage: 'sequelize', storageOptions: { sequelize }, migrations }).up();

/** The shop speaks SQL. Each of its statements is done here through a model, so the ORM writes what is sent. */
const queryIn = (transaction) => async (text, values) => {
  const names = (list) => list.split(', ');
  const fields = (keys) => Object.fromEntries(keys.map((name, index) => [name, values[index] ?? new Date()]));
  const model = { users, orders, events, receipts }[/(?:INTO|FROM) (\w+)/.exec(text)[1]];
  if (text.startsWith('INSERT'))
    return [(await model.create(fields(names(/\((.*?)\)/.exec(text)[1])), { transaction })).get()];
  const where = fields(text.match(/\w+(?= = \$)/g));
  if (text.startsWith('DELETE')) return model.destroy({ where });
  if (text.includes('count(')) return [{ orders: await model.count({ where }) }];
  if (text.includes('sum(')) return [{ cents: await model.sum('cents', { where }) }];
  return model.findAll({ attributes: names(/SELECT (.*) FROM/.exec(text)[1]), where, raw: true });
};

serveShop({
  query: queryIn(),
  transaction: (work) => sequelize.transaction((transaction) => work(queryIn(transaction))),
});
