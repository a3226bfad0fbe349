version: 2

before:
  hooks:
    - mkdir -p .completions
    - sh -c 'for shell in bash zsh fish; do go run ./cmd/vcl completion $shell > .completions/vcl.$shell; done'

builds:
  - main: ./cmd/vcl
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    tags: [urfave_cli_no_docs] # man page support costs start-up time
    ldflags: ["-s -w -X main.release={{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files: [README.md, docs]

nfpms:
  - formats: [deb]
    maintainer: The vcl maintainers <maintainers@users.noreply.vcl.example>
    homepage: https://github.com/vcl/vcl
    description: Lint, format, test and run Fastly VCL
    section: devel
    contents:
      - src: .completions/vcl.bash
        dst: /usr/share/bash-completion/completions/vcl
      - src: .completions/vcl.zsh
        dst: /usr/share/zsh/vendor-completions/_vcl
      - src: .completions/vcl.fish
        dst: /usr/share/fish/vendor_completions.d/vcl.fish
      - src: docs/*
        dst: /usr/share/doc/vcl

checksum:
  name_template: checksums.txt
