openapi: 3.0.3
info: { title: Example shop, version: "1" }
security: [{ bearer: [] }]
paths:
  /health:
    get:
      security: []
      responses:
        200: { description: Up, content: { application/json: { schema: { type: object, required: [status] } } } }
  /users:
    post:
      security: []
      requestBody:
        content:
          application/json:
            schema:
              allOf:
                - $ref: "#/components/schemas/Login"
                - { required: [name], properties: { name: { type: string } } }
      responses:
        201: { $ref: "#/components/responses/User" }
        400: { $ref: "#/components/responses/Refusal" }
        409: { $ref: "#/components/responses/Refusal" }
  /users/me:
    get:
      responses:
        200: { $ref: "#/components/responses/User" }
        401: { $ref: "#/components/responses/Refusal" }
  /login:
    post:
      security: []
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/Login" } } } }
      responses:
        200:
          description: A bearer token
          content:
            {
              application/json:
                { schema: { type: object, required: [token], properties: { token: { type: string } } } },
            }
        400: { $ref: "#/components/responses/Refusal" }
        401: { $ref: "#/components/responses/Refusal" }
  /logout:
    post:
      responses:
        204: { description: The token has ended }
  /products:
    get:
      security: []
      parameters:
        - { name: category, in: query, schema: { type: string } }
        - { name: in_stock, in: query, schema: { type: boolean } }
      responses:
        200:
          description: Products, by name
          content:
            application/json:
              schema:
                {
                  type: object,
                  properties: { products: { type: array, items: { $ref: "#/components/schemas/Product" } } },
                }
    post:
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/Product" } } } }
      responses:
        201:
          description: The new product
          content: { application/json: { schema: { $ref: "#/components/schemas/Product" } } }
          links:
            order: { operationId: placeOrder, requestBody: { sku: "$response.body#/sku" } }
        400: { $ref: "#/components/responses/Refusal" }
        409: { $ref: "#/components/responses/Refusal" }
  /products/{id}:
    parameters: [{ $ref: "#/components/parameters/id" }]
    get:
      security: []
      responses:
        200: { $ref: "#/components/responses/Product" }
        404: { $ref: "#/components/responses/Refusal" }
    patch:
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                price_cents: { type: integer, minimum: 1, example: 2600 }
                stock: { type: integer, minimum: 0, example: 3 }
      responses:
        200: { $ref: "#/components/responses/Product" }
        404: { $ref: "#/components/responses/Refusal" }
    delete:
      responses:
        204: { description: Deleted }
        404: { $ref: "#/components/responses/Refusal" }
  /orders:
    get:
      responses:
        200:
          description: The user's own orders
          content:
            application/json:
              schema:
                { type: object, properties: { orders: { type: array, items: { $ref: "#/components/schemas/Order" } } } }
    post:
      operationId: placeOrder
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/Order" } } } }
      responses:
        201: { $ref: "#/components/responses/Order" }
        400: { $ref: "#/components/responses/Refusal" }
        402: { $ref: "#/components/responses/Refusal" }
        409: { $ref: "#/components/responses/Refusal" }
  /orders/{id}:
    parameters: [{ $ref: "#/components/parameters/id" }]
    get:
      responses:
        200: { $ref: "#/components/responses/Order" }
        404: { $ref: "#/components/responses/Refusal" }

components:
  securitySchemes:
    bearer: { type: http, scheme: bearer }
  parameters:
    id: { name: id, in: path, required: true, schema: { type: string, format: uuid } }
  responses:
    User: { description: A user, content: { application/json: { schema: { $ref: "#/components/schemas/User" } } } }
    Product:
      { description: A product, content: { application/json: { schema: { $ref: "#/components/schemas/Product" } } } }
    Order: { description: An order, content: { application/json: { schema: { $ref: "#/components/schemas/Order" } } } }
    Refusal:
      description: Why not
      content:
        { application/json: { schema: { type: object, required: [error], properties: { error: { type: string } } } } }
  schemas:
    Stored:
      type: object
      required: [id, created_at]
      properties:
        id: { type: string, format: uuid, readOnly: true }
        created_at: { type: string, format: date-time, readOnly: true }
    Login:
      type: object
      required: [email, password]
      properties:
        email: { type: string, format: email }
        password: { type: string, format: password, minLength: 8 }
    User:
      allOf: [{ $ref: "#/components/schemas/Stored" }]
      required: [email, name]
      properties:
        email: { type: string, format: email }
        name: { type: string }
    Product:
      allOf: [{ $ref: "#/components/schemas/Stored" }]
      required: [sku, name, category, price_cents, stock]
      properties:
        sku: { type: string }
        name: { type: string }
        category: { type: string }
        price_cents: { type: integer, minimum: 1, example: 2400 }
        stock: { type: integer, minimum: 0, example: 5 }
    Order:
      allOf: [{ $ref: "#/components/schemas/Stored" }]
      required: [sku, quantity, card, total_cents, payment_id]
      properties:
        sku: { type: string }
        quantity: { type: integer, minimum: 1 }
        card: { type: string, enum: [tok_visa, tok_declined], writeOnly: true }
        total_cents: { type: integer, readOnly: true }
        payment_id: { type: string, readOnly: true }
