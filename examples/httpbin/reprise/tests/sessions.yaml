name: cookies
steps:
  - name: a cookie set by a redirect goes along on the next hop
    method: GET
    url: /cookies/set?flavour=ginger-snap
    assert:
      - { type: json_strict_equal, key: $.cookies, expected: { flavour: ginger-snap } }

  - name: and in later steps
    method: GET
    url: /cookies
    assert:
      - { type: json_exists, key: $.cookies.flavour }

  - name: until it expires
    method: GET
    url: /cookies/delete?flavour=
    assert:
      - { type: json_strict_equal, key: $.cookies, expected: {} }
---
name: redirects
steps:
  - name: a chain is followed
    method: GET
    url: /redirect/3
    assert:
      - { type: json_matches, key: $.url, expected: "/get$" }

  - name: or not
    method: GET
    url: /absolute-redirect/1
    follow_redirects: false
    extract: { next: "header:Location" }
    assert:
      - { type: status_code, expected: 302 }

  - name: an extracted URL is used as it is
    method: GET
    url: "{{next}}"
    assert:
      - { type: json_equal, key: $.url, expected: "{{next}}" }

  - name: 303 turns a POST into a GET
    method: POST
    url: /redirect-to?url=/anything&status_code=303
    body: { note: dropped }
    assert:
      - { type: json_contains, key: $, expected: { method: GET, data: "" } }

  - name: 307 keeps the method and the body
    method: POST
    url: /redirect-to?url=/anything&status_code=307
    body: { note: kept }
    assert:
      - { type: json_contains, key: $, expected: { method: POST, json: { note: kept } } }
---
name: authentication
steps:
  - name: no credentials
    method: GET
    url: /basic-auth/ada/sample-password
    assert:
      - { type: status_code_in, expected: "401,403" }
      - { type: header_contains, key: WWW-Authenticate, expected: Basic }

  - name: basic
    method: GET
    url: /basic-auth/ada/sample-password
    headers: { Authorization: Basic YWRhOnNhbXBsZS1wYXNzd29yZA== }
    assert:
      - { type: json_equal, key: $, expected: { authenticated: true, user: ada } }

  - name: get a token
    method: GET
    url: /uuid
    extract: { token: uuid }
    assert:
      - { type: json_type, key: uuid, expected: string }

  - name: bearer
    method: GET
    url: /bearer
    headers: { Authorization: "Bearer t-{{token}}" }
    assert:
      - { type: status_code, expected: 200 }
      - { type: json_equal, key: $.token, expected: "t-{{token}}" }
