function __vcl_complete
    set -l typed (commandline -ct)
    vcl completion --words -- (commandline -opc)[2..] "$typed" 2>/dev/null
    if test -n "$typed"; or test (count (commandline -opc)) -gt 1
        __fish_complete_path "$typed"
    end
end
complete -c vcl -f -a '(__vcl_complete)'
