name: bullmq mail
steps:
  - name: a mail is queued
    method: POST
    url: /mail/ada
    assert:
      - { key: $.job, expected: welcome }
  - name: the worker sends it
    url: /mail/ada
    retry: { attempts: 20, interval_ms: 100 }
    assert:
      - { key: $.sent, expected: welcome }
