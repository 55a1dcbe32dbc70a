name: ihatemoney visitor
steps:
  - name: the currencies are listed
    url: /api/currencies
    assert:
      - { type: status_code, expected: 200 }
  - name: a project is closed
    url: /api/projects/other
    assert:
      - { type: status_code, expected: 401 }
