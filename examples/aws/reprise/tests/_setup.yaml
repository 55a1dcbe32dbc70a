# moto lets the first three requests through whatever their signature, and they make the key for all later ones.
auth:
  aws_sigv4: { access_key_id: none, secret_access_key: none, region: "{{region}}", service: iam }
variables:
  user: "tester-{{$randomString}}"
steps:
  - name: make a user
    method: POST
    url: /
    form: { Action: CreateUser, UserName: "{{user}}", Version: 2010-05-08 }
    assert:
      - { key: "xpath://User/UserName", expected: "{{user}}" }
  - name: allow it everything
    method: POST
    url: /
    form:
      Action: PutUserPolicy
      UserName: "{{user}}"
      PolicyName: all
      PolicyDocument: '{"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "*", "Resource": "*"}]}'
      Version: 2010-05-08
    response: { status: 200 }
  - name: give it a key
    method: POST
    url: /
    form: { Action: CreateAccessKey, UserName: "{{user}}", Version: 2010-05-08 }
    extract: { key_id: "xpath://AccessKeyId", key_secret: "xpath://SecretAccessKey" }
