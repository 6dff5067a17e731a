# shellcheck shell=bash
# Completion for tardigrid. It asks the program for its commands, options and cases.

_tardigrid() {
    local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} words='' files=''
    if ((COMP_CWORD == 1)); then
        words=$("$program" --help | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p')
    elif [[ $previous == --backend ]]; then
        words='auto cpu opencl cuda'
    elif [[ $word == -* ]]; then
        words=$("$program" "$command" --help 2>/dev/null | sed -n 's/^  \(-[-a-z]*\) .*/\1/p')
    elif [[ $previous == -o ]]; then
        files='*'
    elif [[ $command == plot ]]; then
        files='*.nc'
    else
        words=$("$program" cases | cut -d' ' -f1)
        files='*.y*ml'
    fi
    mapfile -t COMPREPLY < <(
        compgen -W "$words" -- "$word"
        [[ -z $files ]] || compgen -o plusdirs -f -X "!$files" -- "$word"
    )
}

complete -o filenames -F _tardigrid tardigrid
