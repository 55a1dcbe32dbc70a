name: objects
rows: _files/objects.csv
auth:
  aws_sigv4: { access_key_id: "{{key_id}}", secret_access_key: "{{key_secret}}", region: "{{region}}", service: s3 }
variables:
  bucket: "reports-{{$randomString}}"
steps:
  - name: make a bucket
    method: PUT
    url: /{{bucket}}
    response: { status: 200 }
  - name: upload a file
    method: PUT
    url: /{{bucket}}/{{key}}
    headers: { x-amz-meta-owner: "{{owner}}" }
    body_file: _files/objects.csv
    response: { status: 200 }
  - name: it is listed
    url: /{{bucket}}
    query: { list-type: 2, max-keys: 5 }
    assert:
      - { key: "xpath://Contents/Key", expected: "{{key}}" }
      - { type: json_greater_than, key: "xpath://Contents/Size", expected: 0 }
  - name: it comes back
    url: /{{bucket}}/{{key}}
    assert:
      - { key: 'regex:^(\w+);', expected: key }
      - { type: header_equal, key: x-amz-meta-owner, expected: "{{owner}}" }
  - name: a wrong secret is refused
    when: "{{checks_signatures}}"
    url: /{{bucket}}/{{key}}
    auth:
      aws_sigv4: { access_key_id: "{{key_id}}", secret_access_key: "{{$uuid}}", region: "{{region}}", service: s3 }
    assert:
      - { type: status_code, expected: 403 }
      - { key: "xpath://Error/Code", expected: SignatureDoesNotMatch }
