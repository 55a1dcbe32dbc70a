CREATE TABLE users (
  id uuid PRIMARY KEY,
  email text NOT NULL UNIQUE,
  name text NOT NULL,
  password_hash text NOT NULL,
  created_at timestamptz NOT NULL
);

CREATE TABLE orders (
  id uuid PRIMARY KEY,
  user_id uuid NOT NULL REFERENCES users,
  sku text NOT NULL,
  cents integer NOT NULL,
  status text NOT NULL,
  charge text NOT NULL,
  placed_at timestamptz NOT NULL
);

CREATE TABLE events (
  id serial PRIMARY KEY,
  kind text NOT NULL,
  subject uuid NOT NULL,
  at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE receipts (
  order_id uuid PRIMARY KEY REFERENCES orders,
  sent_at timestamptz NOT NULL
);
