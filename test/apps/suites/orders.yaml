name: orders
variables:
  email: "{{$randomEmail}}"
  phrase: "{{$uuid}}"
  sku: "sku-{{$randomString}}"
steps:
  - name: become a customer
    method: POST
    url: /users
    body: { email: "{{email}}", name: Grace, password: "{{phrase}}" }
    assert:
      - { type: status_code, expected: 201 }
    response: { status: 201, body: '{"id":"u"}' }
  - name: start a session
    method: POST
    url: /sessions
    body: { email: "{{email}}", password: "{{phrase}}" }
    extract: { token: $.token }
    assert:
      - { type: status_code, expected: 201 }
    response: { status: 201, body: '{"token":"t"}' }
  - name: sum up nothing
    method: GET
    url: /summary
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: json_equal, key: $.orders, expected: 0 }
    response: { status: 200, body: '{"orders":0}' }
  - name: place an order
    method: POST
    url: /orders
    headers: { Authorization: "Bearer {{token}}" }
    body: { sku: "{{sku}}", quantity: 3 }
    extract: { order_id: $.id }
    assert:
      - { type: json_equal, key: $.sku, expected: "{{sku}}" }
      - { type: json_matches, key: $.charge, expected: ^ch_ }
    response: { status: 201, body: '{"id":"o","sku":"sku-1","charge":"ch_1"}' }
  # No assertion names $.name: when that field is renamed, only the recording can tell.
  - name: sum up
    method: GET
    url: /summary
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: json_equal, key: $.orders, expected: 1 }
      - { type: json_equal, key: $.cents, expected: 750 }
      - { type: json_equal, key: "$.recent[0]", expected: "{{order_id}}" }
    response: { status: 200, body: '{"orders":1,"cents":750,"recent":["o"]}' }
