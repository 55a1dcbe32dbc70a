name: mediawiki pages
steps:
  - name: a visitor may not edit
    method: POST
    url: &api /api.php?format=json&formatversion=2
    form: { action: edit, title: Otter, text: Spam, token: '+\' }
    assert:
      - { key: $.error.code, expected: permissiondenied }
  - name: a visitor gets tokens
    url: *api
    query: { action: query, meta: tokens, type: login|createaccount }
    extract: { signup_token: $.query.tokens.createaccounttoken, login_token: $.query.tokens.logintoken }
  - name: Ada signs up
    method: POST
    url: *api
    form:
      action: createaccount
      username: Ada
      password: analytical-engine
      retype: analytical-engine
      createreturnurl: http://127.0.0.1/
      createtoken: "{{signup_token}}"
    assert:
      - { key: $.createaccount, expected: { status: PASS, username: Ada } }
  - name: a wrong password is refused
    method: POST
    url: *api
    form: &login
      action: clientlogin
      username: Ada
      password: wrong
      loginreturnurl: http://127.0.0.1/
      logintoken: "{{login_token}}"
    assert:
      - { type: json_contains, key: $.clientlogin, expected: { status: FAIL, messagecode: wrongpassword } }
  - name: Ada logs in
    method: POST
    url: *api
    form: { <<: *login, password: analytical-engine }
    assert:
      - { key: $.clientlogin, expected: { status: PASS, username: Ada } }
  - name: Ada gets a token for editing
    url: *api
    query: { action: query, meta: tokens|userinfo, uiprop: groups|editcount }
    extract: { token: $.query.tokens.csrftoken }
    assert:
      - { type: json_contains, key: $.query.userinfo, expected: { name: Ada, editcount: 0, groups: ["*", user] } }
  - name: an edit with a wrong token is refused
    method: POST
    url: *api
    form: { action: edit, title: Otter, text: Spam, token: wrong }
    assert:
      - { key: $.error.code, expected: badtoken }
  - name: Ada writes a page
    method: POST
    url: *api
    form: { action: edit, title: Otter, text: "Otters eat [[fish]].", summary: Begin, token: "{{token}}" }
    extract: { first_revision: $.edit.newrevid }
    assert:
      - { type: json_contains, key: $.edit, expected: { result: Success, new: true, title: Otter, oldrevid: 0 } }
  - name: the page cannot be created twice
    method: POST
    url: *api
    form: { action: edit, title: Otter, text: Again, createonly: 1, token: "{{token}}" }
    assert:
      - { key: $.error.code, expected: articleexists }
  - name: Ada adds to the page
    method: POST
    url: *api
    form: { action: edit, title: Otter, appendtext: " They swim.", summary: Add, minor: 1, token: "{{token}}" }
    assert:
      - { type: json_contains, key: $.edit, expected: { result: Success, oldrevid: "{{first_revision}}" } }
  - name: both revisions are read back
    url: *api
    query:
      action: query
      titles: Otter
      prop: revisions
      rvprop: user|comment|content|flags|size
      rvslots: main
      rvlimit: 5
    assert:
      - { key: "$.query.pages[0].revisions[*].comment", expected: [Add, Begin] }
      - { key: "$.query.pages[0].revisions[*].user", expected: [Ada, Ada] }
      - { key: "$.query.pages[0].revisions[*].minor", expected: [true, false] }
      - { key: "$.query.pages[0].revisions[*].size", expected: [31, 20] }
      - { key: "$.query.pages[0].revisions[0].slots.main.content", expected: "Otters eat [[fish]]. They swim." }
  - name: its link was noted
    url: *api
    query: { action: query, titles: Otter, prop: links|info }
    assert:
      - { type: json_contains, key: "$.query.pages[0]", expected: { length: 31, links: [{ ns: 0, title: Fish }] } }
  - name: Ada may not delete it
    method: POST
    url: *api
    form: { action: delete, title: Otter, token: "{{token}}" }
    assert:
      - { key: $.error.code, expected: permissiondenied }
  - name: Ada logs out
    method: POST
    url: *api
    form: { action: logout, token: "{{token}}" }
    assert:
      - { expected: {} }
  - name: she is a visitor again
    url: *api
    query: { action: query, meta: tokens|userinfo, type: login }
    extract: { login_token: $.query.tokens.logintoken }
    assert:
      - { key: $.query.userinfo.anon, expected: true }
  - name: the administrator logs in
    method: POST
    url: *api
    form: { <<: *login, username: Admin, password: keeper-of-the-wiki }
    assert:
      - { key: $.clientlogin.status, expected: PASS }
  - name: the administrator gets a token
    url: *api
    query: { action: query, meta: tokens }
    extract: { token: $.query.tokens.csrftoken }
  - name: the administrator deletes the page
    method: POST
    url: *api
    form: { action: delete, title: Otter, reason: Too short, token: "{{token}}" }
    assert:
      - { type: json_contains, key: $.delete, expected: { title: Otter, reason: Too short } }
  - name: the page is gone, and the log tells why
    url: *api
    query: { action: query, titles: Otter, list: logevents|users, letitle: Otter, ususers: Ada, usprop: editcount }
    assert:
      - { key: "$.query.pages[0].missing", expected: true }
      - { key: "$.query.logevents[*].action", expected: [delete, create] }
      - { type: json_contains, key: "$.query.logevents[0]", expected: { user: Admin, comment: Too short } }
      - { key: "$.query.users[0].editcount", expected: 2 }
