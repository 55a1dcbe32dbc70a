# Signs up a new customer and logs in. Later steps can use {{token}}, {{user_id}} and {{email}}.
- name: sign up
  method: POST
  url: /users
  body: { email: "{{$randomEmail}}", name: Ada, password: correct-horse }
  extract: { user_id: $.id, email: $.email }
  assert:
    - { type: status_code, expected: 201 }
  response:
    status: 201
    body: '{"id":"0b9f6c1e-52a4-4d0b-9c57-3e8a1f2d7b60","email":"ada@example.com","name":"Ada","created_at":"2026-03-02T09:30:00.000Z"}'

- name: log in
  method: POST
  url: /login
  body: { email: "{{email}}", password: correct-horse }
  extract: { token: $.token }
  assert:
    - { type: status_code, expected: 200 }
    - { type: json_type, key: $.token, expected: string }
  response:
    status: 200
    body: '{"token":"sample-token"}'
