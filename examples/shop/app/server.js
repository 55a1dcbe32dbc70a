import { createServer } from 'node:http';
import { createTables } from './database.js';
import { router } from './http.js';
import { getOrder, listOrders, placeOrder } from './orders.js';
import { createProduct, deleteProduct, getProduct, listProducts, updateProduct } from './products.js';
import { logIn, logOut, signedIn } from './sessions.js';
import { getProfile, signUp } from './users.js';

const routes = {
  'GET /health': () => ({ body: { status: 'ok' } }),

  'POST /users': signUp,
  'GET /users/me': signedIn(getProfile),
  'POST /login': logIn,
  'POST /logout': signedIn(logOut),

  'GET /products': listProducts,
  'POST /products': signedIn(createProduct),
  'GET /products/:id': getProduct,
  'PATCH /products/:id': signedIn(updateProduct),
  'DELETE /products/:id': signedIn(deleteProduct),

  'GET /orders': signedIn(listOrders),
  'POST /orders': signedIn(placeOrder),
  'GET /orders/:id': signedIn(getOrder),
};

const { HOST = '127.0.0.1', PORT = 3000 } = process.env;

await createTables();
createServer(router(routes)).listen(PORT, HOST, () => console.log(`Shop listening on http://${HOST}:${PORT}`));
