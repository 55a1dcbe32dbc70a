CREATE TABLE users (
  id char(36) PRIMARY KEY,
  email varchar(200) NOT NULL UNIQUE,
  name text NOT NULL,
  password_hash text NOT NULL,
  created_at datetime(6) NOT NULL
);

CREATE TABLE orders (
  id char(36) PRIMARY KEY,
  user_id char(36) NOT NULL,
  sku text NOT NULL,
  cents integer NOT NULL,
  status text NOT NULL,
  charge text NOT NULL,
  placed_at datetime(6) NOT NULL
);

CREATE TABLE events (
  id serial PRIMARY KEY,
  kind text NOT NULL,
  subject char(36) NOT NULL,
  at datetime(6) NOT NULL DEFAULT now(6)
);

CREATE TABLE receipts (
  order_id char(36) PRIMARY KEY,
  sent_at datetime(6) NOT NULL
);
