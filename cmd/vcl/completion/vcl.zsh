#compdef vcl
_vcl() {
  local -a found
  found=(${(f)"$(vcl completion --words -- "${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
if [[ $funcstack[1] == _vcl ]]; then _vcl "$@"; else compdef _vcl vcl; fi
