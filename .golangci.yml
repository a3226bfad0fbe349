version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - modernize
    - nolintlint
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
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
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
