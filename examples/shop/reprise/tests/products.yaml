name: products
description: Create, filter, change and delete products.
variables:
  # A category of this run's own keeps other runs' products out of the lists below.
  category: "kitchen-{{$uuid}}"
steps:
  - include: _shared/login.yaml

  - name: add a teapot
    method: POST
    url: /products
    headers: { Authorization: "Bearer {{token}}" }
    body: { sku: "teapot-{{$uuid}}", name: Teapot, category: "{{category}}", price_cents: 2400, stock: 5 }
    extract: { teapot_id: $.id, teapot_sku: $.sku }
    assert:
      - { type: status_code, expected: 201 }
      - type: schema
        expected:
          type: object
          required: [id, sku, name, category, price_cents, stock, created_at]
          properties:
            price_cents: { type: integer, minimum: 1 }
            stock: { type: integer, minimum: 0 }
    response:
      status: 201
      body: '{"id":"6d1c0f7a-8b3e-4f25-a1d9-27c4e5b8a903","sku":"teapot-1","name":"Teapot","category":"kitchen-1","price_cents":2400,"stock":5,"created_at":"2026-03-02T09:30:01.000Z"}'

  - name: add a mug that is sold out
    method: POST
    url: /products
    headers: { Authorization: "Bearer {{token}}" }
    body: { sku: "mug-{{$uuid}}", name: Mug, category: "{{category}}", price_cents: 900, stock: 0 }
    extract: { mug_id: $.id }
    assert:
      - { type: status_code, expected: 201 }
      - { type: json_strict_equal, key: $.stock, expected: 0 }
    response:
      status: 201
      body: '{"id":"c47e2b90-15fd-4a68-8e03-9b6a7d1f4c22","sku":"mug-1","name":"Mug","category":"kitchen-1","price_cents":900,"stock":0,"created_at":"2026-03-02T09:30:02.000Z"}'

  - name: a SKU is used once
    method: POST
    url: /products
    headers: { Authorization: "Bearer {{token}}" }
    body: { sku: "{{teapot_sku}}", name: Kettle, category: "{{category}}", price_cents: 3100, stock: 1 }
    assert:
      - { type: status_code, expected: 409 }
    response:
      status: 409
      body: '{"error":"this SKU is taken"}'

  - name: list the category
    method: GET
    url: /products
    query: { category: "{{category}}" }
    assert:
      - { type: status_code, expected: 200 }
      - { type: json_equal, key: "$.products[*].name", expected: [Mug, Teapot] }
    response:
      status: 200
      body: |
        {"products":[
          {"id":"c47e2b90-15fd-4a68-8e03-9b6a7d1f4c22","sku":"mug-1","name":"Mug","category":"kitchen-1","price_cents":900,"stock":0,"created_at":"2026-03-02T09:30:02.000Z"},
          {"id":"6d1c0f7a-8b3e-4f25-a1d9-27c4e5b8a903","sku":"teapot-1","name":"Teapot","category":"kitchen-1","price_cents":2400,"stock":5,"created_at":"2026-03-02T09:30:01.000Z"}
        ]}

  - name: list what is in stock
    method: GET
    url: /products
    query: { category: "{{category}}", in_stock: "true" }
    assert:
      - { type: status_code, expected: 200 }
      - { type: json_length, key: $.products, expected: 1 }
      - { type: json_array_contains, key: $.products, expected: { id: "{{teapot_id}}" } }
    response:
      status: 200
      body: '{"products":[{"id":"6d1c0f7a-8b3e-4f25-a1d9-27c4e5b8a903","sku":"teapot-1","name":"Teapot","category":"kitchen-1","price_cents":2400,"stock":5,"created_at":"2026-03-02T09:30:01.000Z"}]}'

  - name: cut the price
    method: PATCH
    url: /products/{{teapot_id}}
    headers: { Authorization: "Bearer {{token}}" }
    body: { price_cents: 1900 }
    idempotent: true
    assert:
      - { type: status_code, expected: 200 }
      - { type: json_contains, key: $, expected: { price_cents: 1900, stock: 5 } }
    response:
      status: 200
      body: '{"id":"6d1c0f7a-8b3e-4f25-a1d9-27c4e5b8a903","sku":"teapot-1","name":"Teapot","category":"kitchen-1","price_cents":1900,"stock":5,"created_at":"2026-03-02T09:30:01.000Z"}'

  - name: delete the mug
    method: DELETE
    url: /products/{{mug_id}}
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: status_code, expected: 204 }
    response: { status: 204 }

  - name: the mug is gone
    method: GET
    url: /products/{{mug_id}}
    assert:
      - { type: status_code, expected: 404 }
    response:
      status: 404
      body: '{"error":"no such product"}'
