name: work
steps:
  - url: /work
    assert:
      - { type: json_equal, key: $.ok, expected: true }
