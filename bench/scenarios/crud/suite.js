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

/** The same steps as data, for the other contenders. `id` is how each of them spells the id that the first step reads. */
export function suiteSteps(n, id) {
  const [name, path] = [`item-${n}`, `/items/${id}`];
  return [
    { method: 'POST', path: '/items', body: { name, quantity: 1 }, status: 201, field: 'name', expected: name },
    { method: 'GET', path, status: 200, field: 'name', expected: name },
    { method: 'PUT', path, body: { name, quantity: 2 }, status: 200, field: 'quantity', expected: 2 },
    { method: 'GET', path, status: 200, field: 'quantity', expected: 2 },
    { method: 'DELETE', path, status: 200, field: 'deleted', expected: true },
  ];
}

/** What the app logs for the nth suite. */
export const suiteRequests = (n) =>
  suiteSteps(n, n).map(({ method, path, body }) => `${method} ${path} ${body ? JSON.stringify(body) : ''}`.trim());
