name: mediawiki visitor
steps:
  - name: a page is looked up
    url: /api.php?format=json&action=query&titles=Nowhere
    assert:
      - { type: status_code, expected: 200 }
  - name: the users are listed
    url: /api.php?format=json&action=query&list=allusers
    assert:
      - { type: status_code, expected: 200 }
