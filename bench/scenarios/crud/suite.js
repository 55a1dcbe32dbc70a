export const STEPS_PER_SUITE = 5;

export const suiteText = (n) => `name: item ${n}
steps:
  - name: create
    method: POST
    url: /items
    body: {name: item-${n}, quantity: 1}
    extract: {id: $.id}
    assert:
      - {type: status_code, expected: 201}
      - {type: json_equal, key: $.name, expected: item-${n}}
  - name: read
    method: GET
    url: /items/{{id}}
    assert:
      - {type: status_code, expected: 200}
      - {type: json_equal, key: $.name, expected: item-${n}}
  - name: update
    method: PUT
    url: /items/{{id}}
    body: {name: item-${n}, quantity: 2}
    assert:
      - {type: status_code, expected: 200}
      - {type: json_equal, key: $.quantity, expected: 2}
  - name: read again
    method: GET
    url: /items/{{id}}
    assert:
      - {type: status_code, expected: 200}
      - {type: json_equal, key: $.quantity, expected: 2}
  - name: delete
    method: DELETE
    url: /items/{{id}}
    assert:
      - {type: status_code, expected: 200}
      - {type: json_equal, key: $.deleted, expected: true}
`;

/** What the app logs for the nth suite. */
export const suiteRequests = (n) => [
  `POST /items {"name":"item-${n}","quantity":1}`,
  `GET /items/${n}`,
  `PUT /items/${n} {"name":"item-${n}","quantity":2}`,
  `GET /items/${n}`,
  `DELETE /items/${n}`,
];
