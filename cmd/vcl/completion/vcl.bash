_vcl() {
  local IFS=$'\n'
  COMPREPLY=($(vcl completion --words -- "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _vcl vcl
