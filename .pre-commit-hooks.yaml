- id: vcl-fmt
  name: vcl fmt
  description: Format Fastly VCL.
  language: golang
  entry: vcl fmt -w --skip-templates
  files: (?i)\.vcl$

# A change to one file can break another, so the whole project is checked.
- id: vcl-lint
  name: vcl lint
  description: Find compile errors and production gotchas in Fastly VCL.
  language: golang
  entry: vcl lint --format short
  files: (?i)(\.vcl(\.\w+)?|(^|/)vcl\.toml)$
  pass_filenames: false
