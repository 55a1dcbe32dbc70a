name: unleash visitor
steps:
  - name: the flags are closed
    url: /api/client/features
    assert:
      - { type: status_code, expected: 401 }
  - name: the projects are closed
    url: /api/admin/projects
    assert:
      - { type: status_code, expected: 401 }
