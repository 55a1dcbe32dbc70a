format_version: 1
suite: work
suite_id: reprise/tests/work.yaml
structure_hash: a98ddd9f2fe826188f1040247551c5ec2f6a201f554b5abb9b8d54d963f16665
recorded_at: "2026-12-20T20:45:01.258Z"
fresh: []
start: []
steps:
  - name: GET /work
    at: "2026-12-20T20:45:02.579Z"
    fresh: []
    calls:
      - protocol: postgres
        service: "127.0.0.1:29017"
        effect: read
        request: { sql: SELECT a FROM t FOR UPDATE }
        response:
          columns:
            - { name: a, type: int4, table: 16384, attribute: 1 }
          rows:
            - ["1"]
          tag: SELECT 1
      - protocol: postgres
        service: "127.0.0.1:29017"
        effect: read
        request: { sql: SELECT twice(a) FROM t }
        response:
          columns:
            - { name: twice, type: int4 }
          rows:
            - ["2"]
          tag: SELECT 1
      - protocol: postgres
        service: "127.0.0.1:29017"
        effect: write
        request: { sql: SELECT sqrt(4) }
        response:
          columns:
            - { name: sqrt, type: float8 }
          rows:
            - ["2"]
          tag: SELECT 1
      - protocol: postgres
        service: "127.0.0.1:29017"
        effect: write
        request: { sql: COMMIT, after: writes }
        response: { tag: COMMIT }
      - protocol: mysql
        service: "127.0.0.1:21470"
        effect: read
        request: { sql: SELECT a FROM t FOR UPDATE }
        response:
          - columns:
              - name: a
                type: int
                table: t
                schema: shop
                wire: [63, 11, 0, 0]
            rows:
              - ["1"]
      - protocol: mysql
        service: "127.0.0.1:21470"
        effect: read
        request: { sql: SELECT twice(a) FROM t }
        response:
          - columns:
              - name: twice(a)
                type: int
                wire: [63, 11, 0, 0]
            rows:
              - ["2"]
      - protocol: mysql
        service: "127.0.0.1:21470"
        effect: write
        request: { sql: SELECT sqrt(4) }
        response:
          - columns:
              - name: sqrt(4)
                type: double
                of: ["", ""]
                wire: [63, 23, 128, 31]
            rows:
              - ["2"]
      - protocol: mysql
        service: "127.0.0.1:21470"
        effect: write
        request: { sql: COMMIT, after: writes }
        response:
          - { affected_rows: 0 }
      - protocol: http
        service: "127.0.0.1:34119"
        effect: write
        request: { method: POST, url: "http://127.0.0.1:34119/orders", type: application/json, body: "{}" }
        response:
          status: 200
          headers: { content-type: application/json, date: "Sun, 20 Dec 2026 20:45:02 GMT" }
          body: '{"ok":true}'
    response:
      status: 200
      headers: { content-type: application/json }
      body: '{"ok":true}'
shared:
  - protocol: postgres
    service: "127.0.0.1:29017"
    effect: session
    request: { login: postgres }
    response:
      settings:
        client_encoding: UTF8
        DateStyle: ISO, MDY
        default_transaction_read_only: "off"
        in_hot_standby: "off"
        integer_datetimes: "on"
        IntervalStyle: postgres
        is_superuser: "on"
        server_encoding: UTF8
        server_version: "15.18 (Debian 15.18-0+deb12u1)"
        standard_conforming_strings: "on"
        TimeZone: UTC
  - protocol: postgres
    service: "127.0.0.1:29017"
    effect: session
    request: { sql: BEGIN }
    response: { tag: BEGIN }
  - protocol: postgres
    service: "127.0.0.1:29017"
    effect: session
    request: { sql: SET LOCAL app.tenant = 'north' }
    response: { tag: SET }
  - protocol: postgres
    service: "127.0.0.1:29017"
    effect: session
    request: { sql: COMMIT }
    response: { tag: COMMIT }
  - protocol: mysql
    service: "127.0.0.1:21470"
    effect: session
    request: { greeting: true }
    response:
      version: "5.5.5-10.11.19-MariaDB-0+deb12u1"
      capabilities: 2155872222
      charset: 8
      status: 2
      plugin: mysql_native_password
  - protocol: mysql
    service: "127.0.0.1:21470"
    effect: session
    request: { login: shop }
    response: { status: 2 }
  - protocol: mysql
    service: "127.0.0.1:21470"
    effect: session
    request: { sql: BEGIN }
    response:
      - { affected_rows: 0 }
  - protocol: mysql
    service: "127.0.0.1:21470"
    effect: session
    request: { sql: SET @tenant = 'north' }
    response:
      - { affected_rows: 0 }
  - protocol: mysql
    service: "127.0.0.1:21470"
    effect: session
    request: { sql: COMMIT }
    response:
      - { affected_rows: 0 }
