name: ihatemoney trip
steps:
  - name: a project is made
    method: POST
    url: /api/projects
    form: { name: Trip, id: trip, password: across-the-alps, contact_email: ada@example.com }
    assert:
      - { type: status_code, expected: 201 }
      - { expected: trip }
  - name: its name cannot be taken again
    method: POST
    url: /api/projects
    form: { name: Trip, id: trip, password: another-password, contact_email: bob@example.com }
    assert:
      - { type: status_code, expected: 400 }
      - { type: json_contains, key: "$.id[0]", expected: already exists }
  - name: a wrong password is refused
    url: /api/projects/trip
    # This is the Basic login of trip:wrong.
    headers: { Authorization: Basic dHJpcDp3cm9uZw== }
    response: { status: 401 }
  - name: the right password gets a token
    url: /api/projects/trip/token
    # This is the Basic login of trip:across-the-alps.
    headers: { Authorization: Basic dHJpcDphY3Jvc3MtdGhlLWFscHM= }
    extract: { token: $.token }
    response: { status: 200 }
  - name: a forged token is refused
    url: /api/projects/trip
    headers: { Authorization: Bearer WyJ0cmlwIl0.forged }
    response: { status: 401 }
  - name: Ada joins
    method: POST
    url: /api/projects/trip/members
    headers: &member { Authorization: "Bearer {{token}}" }
    form: { name: Ada }
    extract: { ada: $ }
    response: { status: 201 }
  - name: Bob joins, and counts twice
    method: POST
    url: /api/projects/trip/members
    headers: *member
    form: { name: Bob, weight: 2 }
    extract: { bob: $ }
    response: { status: 201 }
  - name: a second Ada is refused
    method: POST
    url: /api/projects/trip/members
    headers: *member
    form: { name: Ada }
    assert:
      - { type: status_code, expected: 400 }
      - { key: $.name, expected: [This project already have this participant] }
  - name: Ada pays for dinner
    method: POST
    url: /api/projects/trip/bills
    headers: *member
    form: { date: 2024-03-01, what: Dinner, payer: "{{ada}}", payed_for: ["{{ada}}", "{{bob}}"], amount: 60+30 }
    extract: { dinner: $ }
    response: { status: 201 }
  - name: Bob pays for Ada's ticket
    method: POST
    url: /api/projects/trip/bills
    headers: *member
    form: { date: 2024-03-02, what: Ticket, payer: "{{bob}}", payed_for: "{{ada}}", amount: "12,5" }
    extract: { ticket: $ }
    response: { status: 201 }
  - name: a bill with no sum is refused
    method: POST
    url: /api/projects/trip/bills
    headers: *member
    form: { date: 2024-03-02, what: Air, payer: "{{bob}}", payed_for: "{{ada}}", amount: lots }
    assert:
      - { type: status_code, expected: 400 }
      - { expected: { amount: [This field is required.] } }
  - name: the bills are listed, the newest first
    url: /api/projects/trip/bills
    headers: *member
    assert:
      - { key: "$[*].what", expected: [Ticket, Dinner] }
      - { key: "$[*].amount", expected: [12.5, 90] }
      - { key: "$[*].converted_amount", expected: [12.5, 90] }
      - { key: "$[*].payer_id", expected: ["{{bob}}", "{{ada}}"] }
      - { key: "$[1].owers[*].name", expected: [Ada, Bob] }
  - name: the statistics follow the weights
    url: /api/projects/trip/statistics
    headers: *member
    assert:
      - { key: "$[*].member.name", expected: [Ada, Bob] }
      - { key: "$[*].paid", expected: [90, 12.5] }
      - { key: "$[*].spent", expected: [-42.5, -60] }
      - { key: "$[*].balance", expected: [47.5, -47.5] }
  - name: the ticket becomes a repayment
    method: PUT
    url: /api/projects/trip/bills/{{ticket}}
    headers: *member
    form:
      date: 2024-03-03
      what: Repayment
      payer: "{{bob}}"
      payed_for: "{{ada}}"
      amount: 20
      bill_type: Reimbursement
      external_link: https://example.com/receipt
    response: { status: 200 }
  - name: the change is read back
    url: /api/projects/trip/bills/{{ticket}}
    headers: *member
    assert:
      - type: json_contains
        expected:
          date: 2024-03-03
          what: Repayment
          amount: 20
          converted_amount: 20
          original_currency: XXX
          bill_type: Reimbursement
          external_link: https://example.com/receipt
          owers: [{ name: Ada }]
  - name: Bob is renamed
    method: PUT
    url: /api/projects/trip/members/{{bob}}
    headers: *member
    form: { name: Robert, weight: 3, activated: "true" }
    assert:
      - { expected: { id: "{{bob}}", name: Robert, weight: 3, activated: true } }
  - name: the project shows the new balances
    url: /api/projects/trip
    headers: *member
    assert:
      - {
          type: json_contains,
          expected: { id: trip, name: Trip, contact_email: ada@example.com, default_currency: XXX },
        }
      - { key: "$.members[*].balance", expected: [47.5, -47.5] }
  - name: Robert leaves
    method: DELETE
    url: /api/projects/trip/members/{{bob}}
    headers: *member
    assert:
      - { expected: OK }
  - name: he has bills, so he is only deactivated
    url: /api/projects/trip/members/{{bob}}
    headers: *member
    assert:
      - { type: json_contains, expected: { name: Robert, activated: false } }
  - name: the dinner is deleted
    method: DELETE
    url: /api/projects/trip/bills/{{dinner}}
    headers: *member
    response: { status: 200 }
  - name: the dinner is gone
    url: /api/projects/trip/bills/{{dinner}}
    headers: *member
    assert:
      - { type: status_code, expected: 404 }
      - { expected: Not Found }
  - name: the project is renamed
    method: PUT
    url: /api/projects/trip
    headers: *member
    form: { name: Journey, current_password: across-the-alps, contact_email: bob@example.com, project_history: y }
    assert:
      - { expected: UPDATED }
  - name: the new name is read back
    url: /api/projects/trip
    headers: *member
    assert:
      - { type: json_contains, expected: { name: Journey, contact_email: bob@example.com, logging_preference: 1 } }
  - name: the project is deleted
    method: DELETE
    url: /api/projects/trip
    headers: *member
    assert:
      - { expected: DELETED }
  - name: its token no longer works
    url: /api/projects/trip
    headers: *member
    response: { status: 401 }
