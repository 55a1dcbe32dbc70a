name: miniflux visitor
steps:
  - name: the feeds are closed
    url: /v1/feeds
    assert:
      - { type: status_code, expected: 401 }
  - name: the database answers
    url: /healthcheck
    assert:
      - { type: status_code, expected: 200 }
