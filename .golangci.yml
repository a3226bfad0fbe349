version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - lll
    - misspell
    - modernize
    - nolintlint
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    lll:
      line-length: 120
      tab-width: 4
    errcheck:
      # These add to a failure, and return it only so that calls can be chained.
      exclude-functions:
        - (*github.com/vcl/vcl/testrunner/report.Failure).Add
        - (*github.com/vcl/vcl/testrunner/report.Failure).Helpf
        - (*github.com/vcl/vcl/parse/project.configReader).errorf
        - (*github.com/vcl/vcl/parse/project.configReader).unknown
  exclusions:
    presets:
      - std-error-handling
    rules:
      # Tests hold VCL, keys and headers, which cannot be wrapped.
      - path: _test\.go$
        linters: [lll]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
