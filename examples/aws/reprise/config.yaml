format-version: 1
strict: true
setup: reprise/tests/_setup.yaml
env: local
environments:
  local:
    base-url: http://127.0.0.1:5000
    var: { region: us-east-1, checks_signatures: true }
