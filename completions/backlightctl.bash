# bash completion for backlightctl

# Usage: _backlightctl_names bank|chip BUS. A Tab never starts the service.
_backlightctl_names() {
  local scope=--system path name
  [[ $2 == session ]] && scope=--user
  busctl "$scope" status io.backlightd1 &>/dev/null || return
  while read -r path; do
    name=${path#"/io/backlightd1/$1/"}
    [[ $name == "$path" ]] && continue
    name=$(busctl "$scope" get-property io.backlightd1 "$path" "io.backlightd1.${1^}" Name)
    name=${name#s \"}
    printf '%b\n' "${name%\"}"
  done < <(busctl "$scope" --list tree io.backlightd1 2>/dev/null)
}

# Generated from daemon/backlightd/command_line by `make docs`. Edit that instead.
_backlightctl_value_of() {
  case $1 in
    -b | --bank | -d | --device) wanted='BANK all' ;;
    --bus) wanted='system session' ;;
    --fade) wanted='' ;;
    --why) wanted='' ;;
    --period) wanted='' ;;
    --peak) wanted='' ;;
    --repeat) wanted='' ;;
    --priority) wanted='' ;;
    --name) wanted='' ;;
    --hold) wanted='' ;;
    *) return 1 ;;
  esac
}

_backlightctl_words_of() {
  commands='status why history list get max curve watch monitor set up down on off toggle auto dim undim idle activity inhibit blink breathe play stop identify registers reset reload help version'
  options='--bank --device --all --quiet --json --machine-readable --bus --help --version'
  case $1 in
    '') wanted=COMMAND ;;
    status) wanted='BANK all' ;;
    why) wanted='BANK all' ;;
    history) wanted='BANK all' ;;
    list) wanted='BANK all' ;;
    get) wanted='BANK all' options+=' --level' ;;
    max) wanted='BANK all' options+=' --level' ;;
    curve) wanted='BANK all' ;;
    watch) wanted='BANK all' ;;
    monitor) wanted='BANK all' ;;
    set) wanted='BANK all max min' options+=' --fade --level' ;;
    up) wanted='BANK all' options+=' --fade' ;;
    down) wanted='BANK all' options+=' --fade' ;;
    on) wanted='BANK all' ;;
    off) wanted='BANK all' ;;
    toggle) wanted='BANK all' ;;
    auto) wanted='BANK all on off reset' ;;
    dim) wanted='' ;;
    undim) wanted='' ;;
    idle) wanted='' ;;
    activity) wanted='' ;;
    inhibit) wanted=PROGRAM options+=' --why' ;;
    blink) wanted='BANK all' options+=' --period --peak --repeat --priority --name' ;;
    breathe) wanted='BANK all' options+=' --period --peak --repeat --priority --name' ;;
    play) wanted='BANK all' options+=' --repeat --priority --name' ;;
    stop) wanted='BANK all' ;;
    identify) wanted='BANK all' options+=' --hold' ;;
    registers) wanted='CHIP BANK all' ;;
    reset) wanted='CHIP BANK all' ;;
    reload) wanted='' ;;
    help) wanted=COMMAND ;;
    version) wanted='' ;;
  esac
}
# End of the generated part.

_backlightctl() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local command='' bus=system commands options wanted i word choices=()
  _backlightctl_words_of ''
  for ((i = 1; i < COMP_CWORD; i++)); do
    word=${COMP_WORDS[i]}
    if _backlightctl_value_of "$word"; then
      [[ ${COMP_WORDS[++i]} == = ]] && ((i++))
      [[ $word == --bus ]] && bus=${COMP_WORDS[i]}
    elif [[ -z $command && " $commands " == *" $word "* ]]; then
      command=$word
    fi
  done
  _backlightctl_words_of "$command"
  _backlightctl_value_of "$previous" || { [[ $current == -* ]] && wanted=$options; }
  for word in $wanted; do
    case $word in
      BANK | CHIP) mapfile -t -O "${#choices[@]}" choices < <(_backlightctl_names "${word,,}" "$bus") ;;
      COMMAND) read -ra choices <<< "$commands" ;;
      PROGRAM)
        compopt -o default
        [[ $previous == "$command" ]] && mapfile -t choices < <(compgen -c -- "$current")
        ;;
      *) choices+=("$word") ;;
    esac
  done
  COMPREPLY=()
  for word in "${choices[@]}"; do
    [[ $word == "$current"* ]] && COMPREPLY+=("$(printf %q "$word")")
  done
  return 0
}

complete -F _backlightctl backlightctl
