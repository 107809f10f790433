version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - gosec
    - nilerr
    - noctx
    - nolintlint
    - revive
    - rowserrcheck
    - sqlclosecheck
    - testifylint
    - unconvert
    - unparam
    - usetesting
  settings:
    gosec:
      excludes:
        - G101 # takes the paths of token calls, and fixtures, for credentials
        - G117 # JSON keeps secrets whole by design, so that they can be stored
        - G704 # the simulator posts to a URL that its test gives, after checking for loopback
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      - path: example.*_test\.go # an example ends on an error as a small program does
        text: exitAfterDefer
    presets:
      - std-error-handling # Close and printing

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/dana/dana
