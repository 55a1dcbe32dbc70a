name: kinto shelf
variables:
  # These are the Basic logins of ada:analytical-engine, bob:difference-engine and ada:wrong.
  ada: Basic YWRhOmFuYWx5dGljYWwtZW5naW5l
  bob: Basic Ym9iOmRpZmZlcmVuY2UtZW5naW5l
  impostor: Basic YWRhOndyb25n
steps:
  - name: Ada signs up
    method: PUT
    url: /v1/accounts/ada
    body: { data: { password: analytical-engine } }
    assert:
      - { type: status_code, expected: 201 }
      - { key: $.permissions, expected: { write: ["account:ada"] } }
  - name: Bob signs up
    method: POST
    url: /v1/accounts
    body: { data: { id: bob, password: difference-engine } }
    assert:
      - { type: status_code, expected: 201 }
      - { key: $.data.id, expected: bob }
  - name: a wrong password is refused
    url: /v1/buckets
    headers: { Authorization: "{{impostor}}" }
    assert:
      - { type: status_code, expected: 401 }
      - { type: json_contains, expected: { errno: 104, error: Unauthorized } }
  - name: Ada makes a bucket
    method: PUT
    url: /v1/buckets/library
    headers: { Authorization: "{{ada}}" }
    body: { data: { title: Library } }
    assert:
      - { type: status_code, expected: 201 }
      - {
          type: json_contains,
          expected: { data: { id: library, title: Library }, permissions: { write: ["account:ada"] } },
        }
  - name: Ada makes a collection with a schema
    method: POST
    url: /v1/buckets/library/collections
    headers: { Authorization: "{{ada}}" }
    body:
      data: { id: books, schema: { type: object, required: [title], properties: { pages: { type: integer } } } }
    assert:
      - { type: status_code, expected: 201 }
      - { key: $.data.schema.required, expected: [title] }
  - name: Ada adds a book
    method: POST
    url: /v1/buckets/library/collections/books/records
    headers: { Authorization: "{{ada}}" }
    body: { data: { title: Emma, pages: 474 } }
    extract: { emma: $.data.id, added: $.data.last_modified }
    assert:
      - { type: status_code, expected: 201 }
      - { type: json_contains, key: $.data, expected: { title: Emma, pages: 474 } }
      - { type: json_matches, key: $.data.id, expected: "^[0-9a-f-]{36}$" }
  - name: Ada adds two more in a batch
    method: POST
    url: /v1/batch
    headers: { Authorization: "{{ada}}" }
    body:
      defaults: { method: PUT }
      requests:
        - { path: /buckets/library/collections/books/records/dune, body: { data: { title: Dune, pages: 612 } } }
        - { path: /buckets/library/collections/books/records/ubik, body: { data: { title: Ubik, pages: 202 } } }
    assert:
      - { key: "$.responses[*].status", expected: [201, 201] }
      - { key: "$.responses[*].body.data.title", expected: [Dune, Ubik] }
  - name: a book that breaks the schema is refused
    method: POST
    url: /v1/buckets/library/collections/books/records
    headers: { Authorization: "{{ada}}" }
    body: { data: { title: Odd, pages: many } }
    assert:
      - { type: status_code, expected: 400 }
      - { type: json_contains, expected: { errno: 107, details: [{ location: body, name: pages }] } }
  - name: the books are filtered and sorted
    url: /v1/buckets/library/collections/books/records?min_pages=300&_sort=-pages&_fields=title
    headers: { Authorization: "{{ada}}" }
    assert:
      - { key: "$.data[*].title", expected: [Dune, Emma] }
      - { type: json_exists, key: "$.data[0].pages", not: true }
  - name: the books are counted
    method: HEAD
    url: /v1/buckets/library/collections/books/records
    headers: { Authorization: "{{ada}}" }
    assert:
      - { type: header_equal, key: Total-Objects, expected: "3" }
  - name: Bob may not read them
    url: /v1/buckets/library/collections/books/records
    headers: { Authorization: "{{bob}}" }
    assert:
      - { type: status_code, expected: 403 }
      - { key: $.errno, expected: 121 }
  - name: Ada puts Bob in a group
    method: PUT
    url: /v1/buckets/library/groups/readers
    headers: { Authorization: "{{ada}}" }
    body: { data: { members: ["account:bob"] } }
    assert:
      - { type: status_code, expected: 201 }
      - { key: $.data.members, expected: ["account:bob"] }
  - name: Ada lets the group read
    method: PATCH
    url: /v1/buckets/library/collections/books
    headers: { Authorization: "{{ada}}" }
    body: { permissions: { read: [/buckets/library/groups/readers] } }
    assert:
      - { key: $.permissions, expected: { read: [/buckets/library/groups/readers], write: ["account:ada"] } }
  - name: Bob now reads the first page
    url: /v1/buckets/library/collections/books/records?_sort=title&_limit=2
    headers: { Authorization: "{{bob}}" }
    assert:
      - { key: "$.data[*].title", expected: [Dune, Emma] }
      - { type: header_contains, key: Next-Page, expected: _token= }
  - name: Bob may still not delete
    method: DELETE
    url: /v1/buckets/library/collections/books/records/dune
    headers: { Authorization: "{{bob}}" }
    response: { status: 403 }
  - name: Ada changes a book
    method: PATCH
    url: /v1/buckets/library/collections/books/records/{{emma}}
    headers: { Authorization: "{{ada}}", If-Match: '"{{added}}"' }
    body: { data: { pages: 480 } }
    assert:
      - { type: json_contains, key: $.data, expected: { title: Emma, pages: 480 } }
  - name: a change from an old version is refused
    method: PUT
    url: /v1/buckets/library/collections/books/records/{{emma}}
    headers: { Authorization: "{{ada}}", If-Match: '"{{added}}"' }
    body: { data: { title: Lost } }
    assert:
      - { type: status_code, expected: 412 }
      - { type: json_contains, expected: { errno: 114, details: { existing: { pages: 480 } } } }
  - name: Ada deletes a book
    method: DELETE
    url: /v1/buckets/library/collections/books/records/ubik
    headers: { Authorization: "{{ada}}" }
    assert:
      - { type: json_contains, key: $.data, expected: { id: ubik, deleted: true } }
  - name: the deleted book is gone
    url: /v1/buckets/library/collections/books/records/ubik
    headers: { Authorization: "{{ada}}" }
    assert:
      - { type: status_code, expected: 404 }
      - { type: json_contains, expected: { errno: 110, details: { id: ubik, resource_name: record } } }
  - name: the changes since the first book include the deletion
    url: /v1/buckets/library/collections/books/records?_since={{added}}
    headers: { Authorization: "{{ada}}" }
    assert:
      - { key: "$.data[*].id", expected: [ubik, "{{emma}}", dune] }
      - { key: "$.data[0].deleted", expected: true }
      - { key: "$.data[1].pages", expected: 480 }
  - name: the history tells what happened to it
    url: /v1/buckets/library/history?record_id=ubik
    headers: { Authorization: "{{ada}}" }
    assert:
      - { key: "$.data[*].action", expected: [delete, create] }
      - type: json_contains
        key: $.data[1]
        expected:
          user_id: "account:ada"
          resource_name: record
          collection_id: books
          uri: /buckets/library/collections/books/records/ubik
          target: { data: { title: Ubik }, permissions: { write: ["account:ada"] } }
  - name: Ada deletes the group
    method: DELETE
    url: /v1/buckets/library/groups/readers
    headers: { Authorization: "{{ada}}" }
    assert:
      - { key: $.data.deleted, expected: true }
  - name: Bob has lost his access
    url: /v1/buckets/library/collections/books/records/dune
    headers: { Authorization: "{{bob}}" }
    response: { status: 403 }
  - name: Ada deletes the bucket
    method: DELETE
    url: /v1/buckets/library
    headers: { Authorization: "{{ada}}" }
    assert:
      - { key: $.data.deleted, expected: true }
  - name: no bucket is left
    url: /v1/buckets
    headers: { Authorization: "{{ada}}" }
    assert:
      - { key: $.data, expected: [] }
