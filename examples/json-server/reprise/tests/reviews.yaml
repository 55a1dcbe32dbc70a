name: reviews
description: The life of one record, with each way to write a body.
labels: [writes]
variables:
  reader: "reader-{{$uuid}}"
  remark: 'She said "read it" \ twice & more'
steps:
  - name: create from JSON text
    method: POST
    url: /books/3/reviews
    headers: { Content-Type: application/json }
    body: '{"reader":"<<reader>>","remark":"<<remark>>","stars":4}'
    extract: { review_id: $.id }
    assert:
      - { type: status_code, expected: 201 }
      - { type: header_exists, key: Location }
      - { type: json_equal, key: $.remark, expected: "{{remark}}" }
      # json-server takes this id from the URL, as text, which json_equal accepts and json_strict_equal would not.
      - { type: json_equal, key: $.bookId, expected: 3 }

  - name: read it
    method: GET
    url: /reviews/{{review_id}}
    assert:
      - { type: status_code_class, expected: 2xx }
      - { type: json_strict_equal, key: $.id, expected: "{{review_id}}" }
      - { type: json_contains, key: $, expected: { reader: "{{reader}}", stars: 4 } }

  - name: find it by a value that needs encoding
    method: GET
    url: /reviews?reader={{reader}}&remark={{remark}}
    assert:
      - { type: json_length, key: $, expected: 1 }
      - { type: json_equal, key: 0.id, expected: "{{review_id}}" }

  - name: replace it from a mapping
    method: PUT
    url: /reviews/{{review_id}}
    body: { reader: "{{reader}}", bookId: 3, stars: 5 }
    assert:
      - { type: status_code, expected: 200 }
      - {
          type: json_strict_equal,
          key: $,
          expected: { id: "{{review_id}}", reader: "{{reader}}", bookId: 3, stars: 5 },
        }

  - name: change it from a form
    method: PATCH
    url: /reviews/{{review_id}}
    form: { remark: "{{remark}}" }
    assert:
      - { type: json_equal, key: $.remark, expected: "{{remark}}" }
      - { type: json_equal, key: $.stars, expected: 5 }

  - name: delete it
    method: DELETE
    url: /reviews/{{review_id}}
    assert:
      - { type: status_code_in, expected: [200, 204] }

  - name: it is gone
    method: GET
    url: /reviews/{{review_id}}
    response: { status: 404, body: "{}" }
