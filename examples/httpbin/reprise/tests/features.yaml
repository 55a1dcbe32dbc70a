name: logins
rows:
  - { user: ada, status: 200 }
  - { user: grace, status: 401 }
auth:
  basic: { username: "{{user}}", password: open-sesame }
steps:
  - name: only Ada gets in
    url: /basic-auth/ada/open-sesame
    assert:
      - { type: status_code, expected: "{{status}}" }
---
name: feeds and pages
steps:
  - name: the first lines of a feed are a list
    url: /stream/10
    events: { count: 3 }
    assert:
      - { key: "$[*].id", expected: [0, 1, 2] }
      - { type: json_at_most, key: "$[-1].id", expected: 2 }
  - name: a cookie that a redirect sets
    url: /cookies/set?theme=dark
    extract: { theme: "cookie:theme" }
    assert:
      - { key: $.cookies.theme, expected: "{{theme}}" }
  - name: XML
    delay: 0.1
    url: /xml
    assert:
      - { type: json_length, key: "xpath://slide", expected: 2 }
  - name: a page
    url: /html
    extract: { author: 'regex:<h1>(\w+ \w+)' }
    assert:
      - { type: json_contains, key: "xpath://h1", expected: "{{author}}" }
  - name: an answer that takes ten seconds
    skip: it would slow the example down
    url: /delay/10
    response: { status: 200 }
