name: responses
description: Statuses, encodings, and bodies that are not JSON.
steps:
  - name: an unusual status
    method: GET
    url: /status/418
    assert:
      - { type: status_code, expected: 418 }
      - { type: body_contains, expected: teapot }

  - name: an expected server error
    method: GET
    url: /status/503
    assert:
      - { type: status_code_class, expected: 5xx }

  - name: try until it works
    description: httpbin picks one of the two statuses at random.
    method: GET
    url: /status/200,503
    retry: { attempts: 40, interval_ms: 10 }
    assert:
      - { type: status_code, expected: 200 }

  - name: gzip
    method: GET
    url: /gzip
    assert:
      - { type: header_equal, key: Content-Encoding, expected: gzip }
      - { type: json_strict_equal, key: $.gzipped, expected: true }

  - name: deflate
    method: GET
    url: /deflate
    assert:
      - { type: json_strict_equal, key: $.deflated, expected: true }

  - name: brotli
    method: GET
    url: /brotli
    assert:
      - { type: json_strict_equal, key: $.brotli, expected: true }

  - name: HTML
    method: GET
    url: /links/2/0
    assert:
      - { type: header_matches, key: content-type, expected: "^text/html" }
      - { type: body_contains, expected: "<title>Links</title>" }

  - name: an image
    method: GET
    url: /image/png
    assert:
      - { type: header_equal, key: Content-Type, expected: image/png }

  - name: a stream of JSON lines
    method: GET
    url: /stream/3
    timeout: 60
    assert:
      - type: custom_functions
        expected: |
          function (res) {
            const ids = res.body.trim().split('\n').map((line) => JSON.parse(line).id);
            return { passed: ids.join() === '0,1,2', message: 'the ids were ' + ids };
          }
