# bash completion for backlightd

# Generated from daemon/backlightd/command_line by `make docs`. Edit that instead.
_backlightd_value_of() {
  case $1 in
    -c | --config) wanted=FILE ;;
    --bus) wanted='system session' ;;
    --state-dir) wanted=FILE ;;
    --root) wanted=FILE ;;
    *) return 1 ;;
  esac
}

_backlightd_words_of() {
  commands='run demo init check selftest install uninstall report help version'
  options='--help --version'
  case $1 in
    '') wanted=COMMAND options+=' --config --bus --state-dir --simulate' ;;
    run) wanted='' options+=' --config --bus --state-dir --simulate' ;;
    demo) wanted=FILE ;;
    init) wanted=FILE options+=' --config' ;;
    check) wanted=FILE options+=' --config --simulate' ;;
    selftest) wanted=FILE options+=' --config --simulate' ;;
    install) wanted='' options+=' --config --root' ;;
    uninstall) wanted='' options+=' --config --root' ;;
    report) wanted=FILE options+=' --config --bus --simulate' ;;
    help) wanted=COMMAND ;;
    version) wanted='' ;;
  esac
}
# End of the generated part.

_backlightd() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local command='' commands options wanted word
  _backlightd_words_of ''
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ -z $command && " $commands " == *" $word "* ]] && command=$word
  done
  _backlightd_words_of "$command"
  _backlightd_value_of "$previous" || { [[ $current == -* ]] && wanted=$options; }
  case $wanted in
    COMMAND) wanted=$commands ;;
    # With no choices, the shell completes file names.
    FILE) wanted='' ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$wanted" -- "$current")
}

complete -o default -F _backlightd backlightd
