version: "2"

linters:
  default: standard
  enable:
    - dupl
    - errorlint
    - exhaustive
    - gocognit
    - gocritic
    - godot
    - intrange
    - lll
    - misspell
    - modernize
    - nilerr
    - noctx
    - predeclared
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      # Closing what was only read, and removing a temporary file, cannot lose anything.
      exclude-functions:
        - (*os.File).Close
        - (*github.com/xuri/excelize/v2.File).Close
        - os.Remove
        - os.RemoveAll
    exhaustive:
      default-signifies-exhaustive: true
    gocognit:
      min-complexity: 30
    lll:
      line-length: 140

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - epiterm

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
