name: miniflux reader
variables:
  # These are the Basic logins of admin:keeper-of-the-feeds, ada:analytical-engine and ada:wrong.
  admin: Basic YWRtaW46a2VlcGVyLW9mLXRoZS1mZWVkcw==
  ada: Basic YWRhOmFuYWx5dGljYWwtZW5naW5l
  impostor: Basic YWRhOndyb25n
steps:
  - name: the administrator adds Ada
    method: POST
    url: /v1/users
    headers: { Authorization: "{{admin}}" }
    body: { username: ada, password: analytical-engine }
    extract: { user: $.id }
    assert:
      - { type: status_code, expected: 201 }
      - { type: json_contains, expected: { username: ada, is_admin: false, language: en_US, entries_per_page: 100 } }
  - name: a wrong password is refused
    url: /v1/me
    headers: { Authorization: "{{impostor}}" }
    response: { status: 401 }
  - name: Ada makes an API key
    method: POST
    url: /v1/api-keys
    headers: { Authorization: "{{ada}}" }
    body: { description: Phone }
    extract: { key: $.token }
    assert:
      - { type: status_code, expected: 201 }
      - { type: json_contains, expected: { description: Phone, user_id: "{{user}}" } }
  - name: Ada may not list the users
    url: /v1/users
    headers: &ada { X-Auth-Token: "{{key}}" }
    response: { status: 403 }
  - name: Ada changes her settings
    method: PUT
    url: /v1/users/{{user}}
    headers: *ada
    body: { entries_per_page: 25, theme: dark_serif }
    assert:
      - { type: status_code_class, expected: 2xx }
  - name: the settings are read back
    url: /v1/me
    headers: *ada
    assert:
      - { type: json_contains, expected: { username: ada, is_admin: false, entries_per_page: 25, theme: dark_serif } }
  - name: Ada makes a category
    method: POST
    url: /v1/categories
    headers: *ada
    body: { title: Science }
    extract: { category: $.id }
    assert:
      - { type: status_code, expected: 201 }
      - { type: json_contains, expected: { title: Science, user_id: "{{user}}" } }
  - name: the same title is refused
    method: POST
    url: /v1/categories
    headers: *ada
    body: { title: Science }
    assert:
      - { type: status_code, expected: 400 }
      - { key: $.error_message, expected: This category already exists. }
  - name: Ada imports a feed, which is not fetched
    method: POST
    url: /v1/import
    headers: { <<: *ada, Content-Type: text/xml }
    body: >-
      <opml version="2.0"><body><outline text="Science">
      <outline text="Otters" xmlUrl="http://otters.test/feed.xml" htmlUrl="http://otters.test/"/>
      </outline></body></opml>
    response: { status: 201 }
  - name: the feed is in the category
    url: /v1/categories/{{category}}/feeds
    headers: *ada
    extract: { feed: "$[0].id" }
    assert:
      - { type: json_length, expected: 1 }
      - type: json_contains
        key: $[0]
        expected: { title: Otters, feed_url: "http://otters.test/feed.xml", site_url: "http://otters.test/" }
  - name: Ada renames the feed
    method: PUT
    url: /v1/feeds/{{feed}}
    headers: *ada
    body: { title: Sea otters, disabled: true }
    assert:
      - { type: json_contains, expected: { title: Sea otters, disabled: true, category: { title: Science } } }
  - name: Ada imports an entry
    method: POST
    url: /v1/feeds/{{feed}}/entries/import
    headers: *ada
    body:
      url: http://otters.test/tools
      title: Tools
      author: Bob
      content: <p>They use <b>stones</b>.</p><script>steal()</script>
      published_at: 1709290000
      status: unread
      tags: [stones]
    extract: { tools: $.id }
    response: { status: 201 }
  - name: Ada imports a later entry
    method: POST
    url: /v1/feeds/{{feed}}/entries/import
    headers: *ada
    body: { url: "http://otters.test/fur", title: Fur, content: It is dense., published_at: 1709390000, status: unread }
    extract: { fur: $.id }
    response: { status: 201 }
  - name: the entries are listed, the newest first
    url: /v1/entries?status=unread&order=published_at&direction=desc&limit=10
    headers: *ada
    assert:
      - { key: $.total, expected: 2 }
      - { key: "$.entries[*].title", expected: [Fur, Tools] }
      - type: json_contains
        key: $.entries[1]
        expected: { author: Bob, tags: [stones], starred: false, published_at: "2024-03-01T10:46:40Z" }
      - { key: "$.entries[1].content", expected: <p>They use <b>stones</b>.</p> }
      - { key: "$.entries[1].feed.title", expected: Sea otters }
  - name: the administrator cannot see Ada's entry
    url: /v1/entries/{{tools}}
    headers: { Authorization: "{{admin}}" }
    response: { status: 404 }
  - name: Ada marks one as read
    method: PUT
    url: /v1/entries
    headers: *ada
    body: { entry_ids: ["{{fur}}"], status: read }
    response: { status: 204 }
  - name: an unknown status is refused
    method: PUT
    url: /v1/entries
    headers: *ada
    body: { entry_ids: ["{{fur}}"], status: eaten }
    response: { status: 400 }
  - name: Ada stars the other
    method: PUT
    url: /v1/entries/{{tools}}/star
    headers: *ada
    response: { status: 204 }
  - name: a search finds the starred entry
    url: /v1/feeds/{{feed}}/entries?starred=true&search=stones
    headers: *ada
    assert:
      - { key: "$.entries[*].id", expected: ["{{tools}}"] }
      - { type: json_contains, key: "$.entries[0]", expected: { starred: true, status: unread } }
  - name: the counters have one of each
    url: /v1/feeds/counters
    headers: *ada
    assert:
      - { key: "$.reads.*", expected: [1] }
      - { key: "$.unreads.*", expected: [1] }
  - name: Ada renames the category
    method: PUT
    url: /v1/categories/{{category}}
    headers: *ada
    body: { title: Nature }
    assert:
      - { key: $.title, expected: Nature }
  - name: Ada deletes the feed
    method: DELETE
    url: /v1/feeds/{{feed}}
    headers: *ada
    response: { status: 204 }
  - name: the categories are empty
    url: /v1/categories?counts=true
    headers: *ada
    assert:
      - { key: "$[*].title", expected: [All, Nature] }
      - { key: "$[*].feed_count", expected: [0, 0] }
  - name: Ada may not delete a user
    method: DELETE
    url: /v1/users/{{user}}
    headers: *ada
    response: { status: 403 }
