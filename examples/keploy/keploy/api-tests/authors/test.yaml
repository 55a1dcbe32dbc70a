version: api.keploy.io/v2beta1
kind: TestSuite
name: Author_Lifecycle
spec:
  metadata:
    description: Register an author, find them and remove them
  steps:
    - name: Create author
      method: POST
      url: /authors
      headers:
        Content-Type: application/json
      body: |
        {
          "name": "Octavia Butler",
          "address": {"city": "Pasadena"}
        }
      extract:
        author_id: id
        city: address.city
      assert:
        - type: status_code_in
          expected: ["201", "409"]
        - type: header_exists
          key: Location

    - name: Get author
      method: GET
      url: /authors/{{author_id}}
      assert:
        - type: status_code
          expected_string: "200"
        - type: json_strict_equal
          expected_string: '{"id":{{author_id}},"name":"Octavia Butler","address":{"city":"Pasadena"}}'

    - name: Find authors by city
      method: GET
      url: /authors?address.city={{city}}
      assert:
        - type: json_contains
          expected_string: '"name":"Octavia Butler"'

    - name: Delete author
      method: DELETE
      url: /authors/{{author_id}}
      assert:
        - type: status_code
          expected_string: "200"
