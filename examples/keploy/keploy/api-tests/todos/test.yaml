name: Todo_CRUD
description: Create, read, update and delete a todo
steps:
  - name: Create todo
    method: POST
    url: /todos
    headers:
      Content-Type: application/json
    body: '{"title":"Buy milk","completed":false}'
    extract:
      todo_id: id
    assert:
      - type: status_code
        expected_string: "201"
      - type: header_contains
        key: Content-Type
        expected_string: application/json
      - type: json_equal
        key: title
        expected_string: '"Buy milk"'

  - name: Get todo
    method: GET
    url: /todos/{{todo_id}}
    assert:
      - type: status_code
        expected_string: "200"
      - type: json_strict_equal
        key: completed
        expected_string: "false"

  - name: Complete todo
    method: PATCH
    url: /todos/{{todo_id}}
    headers:
      Content-Type: application/json
    body: |
      {"completed": true}
    assert:
      - type: status_code_class
        expected_string: 2xx
      - type: json_contains
        expected_string: '"title":"Buy milk","completed":true'

  - name: Delete todo
    method: DELETE
    url: /todos/{{todo_id}}
    assert:
      - type: status_code
        expected_string: "200"

  - name: Get deleted todo
    method: GET
    url: /todos/{{todo_id}}
    assert:
      - type: status_code
        expected_string: "404"
