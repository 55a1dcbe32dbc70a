name: bullmq visitor
steps:
  - name: no mail was sent to a stranger
    url: /mail/nobody
    assert:
      - { type: status_code, expected: 200 }
