name: searching the catalogue
labels: [reads]
steps:
  - name: sort by year
    method: GET
    url: /books
    query: { _sort: year, _order: desc }
    extract: { newest_author: 0.authorId }
    assert:
      - { type: status_code, expected: 200 }
      - { type: json_equal, key: "$[*].year", expected: [1974, 1968, 1965, 1961] }
      - { type: json_equal, key: "$[?(@.lent == true)].title", expected: [A Wizard of Earthsea] }
      - { type: json_length, key: "$[?@.year < 1966]", expected: 2 }
      - { type: json_array_contains, key: $, expected: { title: Solaris } }

  - name: the author of the newest book
    method: GET
    url: /authors/{{newest_author}}
    assert:
      - { type: json_matches, key: $.name, expected: "Le Guin$" }

  - name: take the second page
    method: GET
    url: /books?_page=2&_limit=3
    assert:
      - { type: header_equal, key: x-total-count, expected: "4" }
      - { type: header_contains, key: Link, expected: 'rel="prev"' }
      - { type: json_equal, key: "$[0].title", expected: The Cyberiad }

  - name: filter by a nested field that is not ASCII
    method: GET
    url: /authors
    query: { address.city: Kraków }
    assert:
      - { type: json_equal, key: "$[*].name", expected: [Stanisław Lem] }

  - name: a search that finds nothing
    method: GET
    url: /books
    query: { q: "{{$uuid}}" }
    assert:
      - { type: json_strict_equal, key: $, expected: [] }
---
name: shapes and relations
labels: [reads]
steps:
  - name: a book with its author
    method: GET
    url: /books/3?_expand=author
    assert:
      - { type: json_equal, key: author.address.city, expected: Kraków }
      - { type: json_contains, key: $.tags, expected: [ocean] }
      - { type: json_contains, key: $.tags, expected: [utopia], not: true }
      - type: schema
        expected:
          $schema: https://json-schema.org/draft/2020-12/schema
          type: object
          required: [id, title, year, author]
          properties:
            year: { type: integer }
            tags: { type: array, prefixItems: [{ const: novel }] }

  - name: an author with their books
    method: GET
    url: /authors/1?_embed=books
    assert:
      - { type: json_type, key: $.books, expected: array }
      - type: custom_functions
        expected: |
          function (res) {
            const strays = res.json.books.filter((book) => book.authorId !== res.json.id);
            return { passed: strays.length === 0, message: strays.length + ' books are by someone else' };
          }

  - name: zero and null are values
    method: GET
    url: /library
    assert:
      - { type: json_strict_equal, key: $.fines, expected: 0 }
      - { type: json_strict_equal, key: $.closed_on, expected: null }
      - { type: json_exists, key: $.closed_on }
      - { type: json_exists, key: $.owner, not: true }
