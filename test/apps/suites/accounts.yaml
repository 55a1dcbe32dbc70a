name: accounts
variables:
  email: "{{$randomEmail}}"
  phrase: "{{$uuid}}"
steps:
  - name: sign up
    method: POST
    url: /users
    body: { email: "{{email}}", name: Ada, password: "{{phrase}}" }
    extract: { user_id: $.id, created_at: $.created_at }
    assert:
      - { type: json_equal, key: $.email, expected: "{{email}}" }
    response: { status: 201, body: '{"id":"u","email":"ada@example.com","created_at":"t"}' }
  - name: sign up again
    method: POST
    url: /users
    body: { email: "{{email}}", name: Eve, password: "{{phrase}}" }
    assert:
      - { type: json_equal, key: $.error, expected: email taken }
    response: { status: 409, body: '{"error":"email taken"}' }
  - name: log in wrongly
    method: POST
    url: /sessions
    body: { email: "{{email}}", password: "{{$uuid}}" }
    assert:
      - { type: json_equal, key: $.error, expected: wrong login }
    response: { status: 401, body: '{"error":"wrong login"}' }
  - name: log in
    method: POST
    url: /sessions
    body: { email: "{{email}}", password: "{{phrase}}" }
    extract: { token: $.token }
    assert:
      - { type: status_code, expected: 201 }
    response: { status: 201, body: '{"token":"t"}' }
  - name: read the profile
    method: GET
    url: /me
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: json_equal, key: $.id, expected: "{{user_id}}" }
      - { type: json_equal, key: $.created_at, expected: "{{created_at}}" }
    response: { status: 200, body: '{"id":"u","created_at":"t"}' }
  - name: log out
    method: DELETE
    url: /sessions
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: json_equal, key: $.ended, expected: 1 }
    response: { status: 200, body: '{"ended":1}' }
  - name: be turned away
    method: GET
    url: /me
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: status_code, expected: 401 }
    response: { status: 401, body: '{"error":"not logged in"}' }
