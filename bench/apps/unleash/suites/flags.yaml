name: unleash flags
steps:
  - name: a visitor is refused
    url: /api/admin/projects/default/features
    response: { status: 401 }
  - name: a wrong password is refused
    method: POST
    url: /auth/simple/login
    body: { username: admin, password: wrong }
    response: { status: 401 }
  - name: the administrator logs in
    # The session library works this out from two readings of the clock, so it is now and then a millisecond less.
    noise: ["call:parameters[2].cookie.originalMaxAge in with new_values"]
    method: POST
    url: /auth/simple/login
    body: { username: admin, password: unleash4all }
    assert:
      - { type: json_contains, expected: { id: 1, username: admin } }
  - name: a flag is made
    method: POST
    url: /api/admin/projects/default/features
    body: { name: checkout, description: The new checkout, type: experiment }
    assert:
      - { type: status_code, expected: 201 }
      - { type: json_contains, expected: { name: checkout, type: experiment, project: default, stale: false } }
  - name: its name cannot be taken again
    method: POST
    url: /api/admin/projects/default/features
    body: { name: checkout }
    assert:
      - { type: status_code, expected: 409 }
      - { key: $.name, expected: NameExistsError }
  - name: it gets a strategy
    method: POST
    url: /api/admin/projects/default/features/checkout/environments/development/strategies
    body:
      name: flexibleRollout
      parameters: { rollout: "25", stickiness: default, groupId: checkout }
      constraints: [{ contextName: appName, operator: IN, values: [shop] }]
    extract: { strategy: $.id }
    assert:
      - { type: json_contains, expected: { name: flexibleRollout, parameters: { rollout: "25" } } }
  - name: it is turned on
    method: POST
    url: /api/admin/projects/default/features/checkout/environments/development/on
    response: { status: 200 }
  - name: the strategy is widened
    method: PUT
    url: /api/admin/projects/default/features/checkout/environments/development/strategies/{{strategy}}
    body:
      name: flexibleRollout
      parameters: { rollout: "75", stickiness: default, groupId: checkout }
      constraints: [{ contextName: appName, operator: IN, values: [shop, till] }]
    assert:
      - { key: $.parameters.rollout, expected: "75" }
  - name: it is tagged
    method: POST
    url: /api/admin/features/checkout/tags
    body: { type: simple, value: payments }
    assert:
      - { type: status_code, expected: 201 }
      - { expected: { type: simple, value: payments } }
  - name: the flag is read back
    url: /api/admin/projects/default/features/checkout
    assert:
      - { type: json_contains, expected: { description: The new checkout, archived: false } }
      - { key: "$.environments[*].name", expected: [development, production] }
      - { key: "$.environments[*].enabled", expected: [true, false] }
      - { key: "$.environments[0].strategies[*].id", expected: ["{{strategy}}"] }
      - { key: "$.environments[0].strategies[0].parameters.rollout", expected: "75" }
      - { key: "$.environments[0].strategies[0].constraints[0].values", expected: [shop, till] }
  - name: the tag is read back
    url: /api/admin/features/checkout/tags
    assert:
      - { key: "$.tags[*].value", expected: [payments] }
  - name: a viewer is added
    method: POST
    url: /api/admin/user-admin
    body: { username: ada, name: Ada, password: Analytical-Engine-1843, rootRole: Viewer, sendEmail: false }
    assert:
      - { type: status_code, expected: 201 }
      - { type: json_contains, expected: { username: ada, name: Ada, rootRole: Viewer } }
  - name: a second flag is made
    method: POST
    url: /api/admin/projects/default/features
    body: { name: banner }
    response: { status: 201 }
  - name: the second flag is archived
    method: DELETE
    url: /api/admin/projects/default/features/banner
    response: { status: 202 }
  - name: the events tell the first flag's story
    url: /api/admin/events/checkout
    assert:
      - key: $.events[*].type
        expected:
          - feature-tagged
          - feature-strategy-update
          - feature-environment-enabled
          - feature-strategy-add
          - feature-created
      - {
          type: json_contains,
          key: "$.events[1]",
          expected: { createdBy: admin, preData: { parameters: { rollout: "25" } } },
        }
  - name: the viewer logs in
    # The session library works this out from two readings of the clock, so it is now and then a millisecond less.
    noise: ["call:parameters[2].cookie.originalMaxAge in with new_values"]
    method: POST
    url: /auth/simple/login
    body: { username: ada, password: Analytical-Engine-1843 }
    assert:
      - { key: $.username, expected: ada }
  - name: the viewer sees only the first flag
    url: /api/admin/projects/default/features
    assert:
      - { key: "$.features[*].name", expected: [checkout] }
  - name: the viewer may not turn it off
    method: POST
    url: /api/admin/projects/default/features/checkout/environments/development/off
    assert:
      - { type: status_code, expected: 403 }
      - { type: json_contains, key: $.message, expected: UPDATE_FEATURE_ENVIRONMENT }
  - name: an unknown flag is not found
    url: /api/admin/projects/default/features/nothing
    assert:
      - { type: status_code, expected: 404 }
      - { key: $.name, expected: NotFoundError }
