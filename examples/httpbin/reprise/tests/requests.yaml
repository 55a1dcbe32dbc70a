name: requests
description: httpbin echoes what it gets, which shows that a value arrives as the same value wherever it is put.
variables:
  awkward: 'a+b&c/d "quoted" \ é'
  count: 3
  trace: "{{$uuid}}"
steps:
  - name: query and headers
    method: GET
    url: /get?first={{awkward}}
    query: { second: "{{awkward}}" }
    headers: { X-Trace-Id: "{{trace}}" }
    assert:
      - { type: status_code, expected: 200 }
      - { type: json_strict_equal, key: $.args, expected: { first: "{{awkward}}", second: "{{awkward}}" } }
      - { type: json_equal, key: "$.headers['X-Trace-Id']", expected: "{{trace}}" }

  - name: JSON text
    method: POST
    url: /post
    headers: { Content-Type: application/json }
    body: '{"text":"{{awkward}}","count":<<count>>}'
    assert:
      - { type: json_strict_equal, key: $.json, expected: { text: "{{awkward}}", count: 3 } }

  - name: a mapping, with built-ins
    method: PUT
    url: /put
    body: { count: "{{count}}", email: "{{$randomEmail}}", at: "{{$isoTimestamp}}" }
    assert:
      - { type: json_contains, key: "$.headers['Content-Type']", expected: application/json }
      - { type: json_type, key: $.json.count, expected: number }
      - { type: json_matches, key: $.json.email, expected: "^[^@]+@[^@]+$" }
      - { type: json_matches, key: $.json.at, expected: '^\d{4}-\d\d-\d\dT' }

  - name: a form
    method: POST
    url: /post
    form: { text: "{{awkward}}", size: large }
    assert:
      - { type: json_equal, key: $.form.text, expected: "{{awkward}}" }
      - { type: json_equal, key: $.form.size, expected: large }

  - name: a file upload
    method: POST
    url: /post
    multipart:
      title: "{{awkward}}"
      prices: { file: _files/prices.csv, content_type: text/csv }
    assert:
      - { type: json_equal, key: $.files.prices, expected: "sku,cents\nteapot,2400\n" }
      - { type: json_equal, key: $.form.title, expected: "{{awkward}}" }
      - { type: json_matches, key: "$.headers['Content-Type']", expected: "^multipart/form-data; boundary=" }

  - name: a number too big for a double, and a generator
    method: POST
    url: /post
    headers: { Content-Type: application/json }
    body: '{"id":9007199254740993}'
    extract:
      big_id: $.json.id
      nickname: "function gen() { return 'user' + Date.now() }"
    assert:
      - { type: json_equal, key: $.json.id, expected_string: "9007199254740993" }
      - { type: json_equal, key: $.json.id, expected_string: "9007199254740992", not: true }

  - name: both are sent on
    method: DELETE
    url: /anything/{{big_id}}/{{nickname}}
    assert:
      - { type: json_matches, key: $.url, expected: '/anything/9007199254740993/user\d+$' }
      - type: custom_functions
        expected: "function (req, res) { return res.json.method === req.method }"
