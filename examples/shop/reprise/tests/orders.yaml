name: orders
description: An order takes payment and stock together, or neither.
labels: [smoke]
variables:
  sku: "teapot-{{$uuid}}"
steps:
  - include: _shared/login.yaml

  - name: stock five teapots
    method: POST
    url: /products
    headers: { Authorization: "Bearer {{token}}" }
    body: { sku: "{{sku}}", name: Teapot, category: kitchen, price_cents: 2400, stock: 5 }
    extract: { product_id: $.id }
    assert:
      - { type: status_code, expected: 201 }
    response:
      status: 201
      body: '{"id":"6d1c0f7a-8b3e-4f25-a1d9-27c4e5b8a903","sku":"teapot-1","name":"Teapot","category":"kitchen","price_cents":2400,"stock":5,"created_at":"2026-03-02T09:30:01.000Z"}'

  - name: order two
    method: POST
    url: /orders
    headers: { Authorization: "Bearer {{token}}" }
    body: { sku: "{{sku}}", quantity: 2, card: tok_visa }
    extract: { order_id: $.id }
    assert:
      - { type: status_code, expected: 201 }
      - { type: json_equal, key: $.total_cents, expected: 4800 }
      - { type: json_matches, key: $.payment_id, expected: "^ch_" }
      - { type: header_matches, key: Location, expected: "^/orders/" }
    response:
      status: 201
      headers: { Location: /orders/f2a85d34-7c19-4be6-b540-1d93c8e6a7f1 }
      body: '{"id":"f2a85d34-7c19-4be6-b540-1d93c8e6a7f1","sku":"teapot-1","quantity":2,"total_cents":4800,"payment_id":"ch_5e1b7a90c3d24f68","created_at":"2026-03-02T09:30:03.000Z"}'

  - name: read the order
    method: GET
    url: /orders/{{order_id}}
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: status_code, expected: 200 }
      - { type: json_contains, key: $, expected: { sku: "{{sku}}", quantity: 2 } }
    response:
      status: 200
      body: '{"id":"f2a85d34-7c19-4be6-b540-1d93c8e6a7f1","sku":"teapot-1","quantity":2,"total_cents":4800,"payment_id":"ch_5e1b7a90c3d24f68","created_at":"2026-03-02T09:30:03.000Z"}'

  - name: more than is left cannot be ordered
    method: POST
    url: /orders
    headers: { Authorization: "Bearer {{token}}" }
    body: { sku: "{{sku}}", quantity: 4, card: tok_visa }
    assert:
      - { type: status_code, expected: 409 }
      - { type: json_equal, key: $.error, expected: only 3 in stock }
    response:
      status: 409
      body: '{"error":"only 3 in stock"}'

  - name: a declined card buys nothing
    method: POST
    url: /orders
    headers: { Authorization: "Bearer {{token}}" }
    body: { sku: "{{sku}}", quantity: 1, card: tok_declined }
    assert:
      - { type: status_code, expected: 402 }
    response:
      status: 402
      body: '{"error":"the card was declined"}'

  - name: only the paid order left the stock
    method: GET
    url: /products/{{product_id}}
    assert:
      - { type: status_code, expected: 200 }
      - { type: json_equal, key: $.stock, expected: 3 }
    response:
      status: 200
      body: '{"id":"6d1c0f7a-8b3e-4f25-a1d9-27c4e5b8a903","sku":"teapot-1","name":"Teapot","category":"kitchen","price_cents":2400,"stock":3,"created_at":"2026-03-02T09:30:01.000Z"}'

  - name: only the paid order is listed
    method: GET
    url: /orders
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: status_code, expected: 200 }
      - { type: json_equal, key: "$.orders[*].id", expected: ["{{order_id}}"] }
    response:
      status: 200
      body: '{"orders":[{"id":"f2a85d34-7c19-4be6-b540-1d93c8e6a7f1","sku":"teapot-1","quantity":2,"total_cents":4800,"payment_id":"ch_5e1b7a90c3d24f68","created_at":"2026-03-02T09:30:03.000Z"}]}'
