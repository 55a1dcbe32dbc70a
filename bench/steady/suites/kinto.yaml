name: kinto visitor
steps:
  - name: the server describes itself
    url: /v1/
    assert:
      - { type: status_code, expected: 200 }
  - name: the buckets are closed
    url: /v1/buckets
    assert:
      - { type: status_code, expected: 401 }
