name: users
description: An address signs up once, and a token works until its owner logs out.
labels: [smoke]
steps:
  - include: _shared/login.yaml

  - name: read the profile
    method: GET
    url: /users/me
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: status_code, expected: 200 }
      - { type: json_contains, key: $, expected: { id: "{{user_id}}", email: "{{email}}", name: Ada } }
      - { type: json_exists, key: $.password_hash, not: true }
    response:
      status: 200
      body: '{"id":"0b9f6c1e-52a4-4d0b-9c57-3e8a1f2d7b60","email":"ada@example.com","name":"Ada","created_at":"2026-03-02T09:30:00.000Z"}'

  - name: the same address cannot sign up again
    method: POST
    url: /users
    body: { email: "{{email}}", name: Eve, password: another-password }
    assert:
      - { type: status_code, expected: 409 }
      - { type: json_contains, key: $.error, expected: is taken }
    response:
      status: 409
      body: '{"error":"this e-mail address is taken"}'

  - name: a short password is refused
    method: POST
    url: /users
    body: { email: "{{$randomEmail}}", name: Eve, password: short }
    assert:
      - { type: status_code, expected: 400 }
      - { type: json_matches, key: $.error, expected: "^password " }
    response:
      status: 400
      body: '{"error":"password must have 8 or more characters"}'

  - name: a wrong password gets no token
    method: POST
    url: /login
    body: { email: "{{email}}", password: wrong-horse }
    assert:
      - { type: status_code, expected: 401 }
      - { type: json_exists, key: $.token, not: true }
    response:
      status: 401
      body: '{"error":"wrong e-mail address or password"}'

  - name: log out
    method: POST
    url: /logout
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: status_code, expected: 204 }
    response: { status: 204 }

  - name: the token no longer works
    method: GET
    url: /users/me
    headers: { Authorization: "Bearer {{token}}" }
    assert:
      - { type: status_code, expected: 401 }
    response:
      status: 401
      body: '{"error":"log in first"}'
