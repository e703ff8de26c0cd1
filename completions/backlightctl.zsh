#compdef backlightctl

# Usage: _backlightctl_names bank|chip. A Tab never starts the service.
_backlightctl_names() {
  local scope=--system object name names=()
  [[ $BUFFER == *--bus[\ =]session* ]] && scope=--user
  busctl $scope status io.backlightd1 &>/dev/null || return
  for object in ${(M)${(f)"$(busctl $scope --list tree io.backlightd1)"}:#*/$1/?*}; do
    name=$(busctl $scope get-property io.backlightd1 $object io.backlightd1.${(C)1} Name)
    names+=(${(g:o:)${${name#s \"}%\"}})
  done
  compadd -a names
}

_backlightctl_offer() {
  local word
  for word; do
    case $word in
      BANK | CHIP) _backlightctl_names ${(L)word} ;;
      COMMAND) _describe command subcommands ;;
      *) compadd -- $word ;;
    esac
  done
}

local context state state_descr line
local -A opt_args
# Generated from daemon/backlightd/command_line by `make docs`. Edit that instead.
local subcommands=(
  'status:show every bank and chip (the default command)'
  'why:say why the light is as it is'
  'history:list the last changes, and their causes'
  'list:print the name of each bank'
  'get:print the brightness'
  'max:print the highest value that set takes'
  'curve:draw the ambient curve, as configured and as learned'
  'watch:print a line for each change'
  'monitor:show a live view'
  'set:set it (40, max, min) or change it (+10, -10)'
  'up:brighten by one step, or by PERCENT'
  'down:darken by one step, or by PERCENT'
  'on:switch on'
  'off:switch off, and remember the brightness'
  'toggle:switch on or off'
  'auto:show or choose whether it follows ambient light'
  'dim:dim all displays and keyboards'
  'undim:end the dimming'
  'idle:go dark now, until the next activity'
  'activity:report user activity, which wakes an idle light'
  'inhibit:run COMMAND, and prevent idle dimming until it ends'
  'blink:blink until stopped'
  'breathe:fade up and down until stopped'
  'play:play a pattern of your own until stopped'
  'stop:stop one pattern, or all of the bank'"'"'s'
  'identify:light one bank at a time, and name it'
  'registers:read and decode the registers of a chip, or of all'
  'reset:reset a chip, or all, and restore its light'
  'reload:reread the configuration'
  'help:show a command'"'"'s options'
  'version:show the version'
)
local common=(
  {-b,--bank,-d,--device}'[BANK, given as an option]:bank:{_backlightctl_offer BANK all}'
  {-a,--all}'[every bank]'
  {-q,--quiet}'[after a change, print nothing but errors]'
  --json'[print JSON]'
  {-m,--machine-readable}'[print a bank as name,role,level,brightness,highest level]'
  --bus'[system or session]:bus:{_backlightctl_offer system session}'
  {-h,-H,--help}'[show help]'
  {-V,--version}'[show the version]'
)
local first=(
)

_backlightctl_command() {
  case $words[1] in
    status) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    why) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    history) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    list) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    get) _arguments $common \
      --level'[print the hardware level, not a percent]' \
      '*: :{_backlightctl_offer BANK all}' ;;
    max) _arguments $common \
      --level'[print the hardware level, not a percent]' \
      '*: :{_backlightctl_offer BANK all}' ;;
    curve) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    watch) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    monitor) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    set) _arguments $common \
      --fade'[fade over this time, such as 2s or 500ms]:time:' \
      --level'[instead of VALUE, set this hardware level]:n:' \
      '*: :{_backlightctl_offer BANK all max min}' ;;
    up) _arguments $common \
      --fade'[fade over this time, such as 2s or 500ms]:time:' \
      '*: :{_backlightctl_offer BANK all}' ;;
    down) _arguments $common \
      --fade'[fade over this time, such as 2s or 500ms]:time:' \
      '*: :{_backlightctl_offer BANK all}' ;;
    on) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    off) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    toggle) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    auto) _arguments $common \
      '*: :{_backlightctl_offer BANK all on off reset}' ;;
    dim) _arguments $common ;;
    undim) _arguments $common ;;
    idle) _arguments $common ;;
    activity) _arguments $common ;;
    inhibit) _arguments -A '-*' $common \
      --why'[the reason that status shows]:text:' \
      '*::command:_normal' ;;
    blink) _arguments $common \
      --period'[one cycle]:time:' \
      --peak'[the highest brightness]:percent:' \
      --repeat'[how many times (default\: 0, for ever)]:n:' \
      --priority'[the highest one is shown]:n:' \
      --name'[the name to stop it by]:name:' \
      '*: :{_backlightctl_offer BANK all}' ;;
    breathe) _arguments $common \
      --period'[one cycle]:time:' \
      --peak'[the highest brightness]:percent:' \
      --repeat'[how many times (default\: 0, for ever)]:n:' \
      --priority'[the highest one is shown]:n:' \
      --name'[the name to stop it by]:name:' \
      '*: :{_backlightctl_offer BANK all}' ;;
    play) _arguments $common \
      --repeat'[how many times (default\: 0, for ever)]:n:' \
      --priority'[the highest one is shown]:n:' \
      --name'[the name to stop it by]:name:' \
      '*: :{_backlightctl_offer BANK all}' ;;
    stop) _arguments $common \
      '*: :{_backlightctl_offer BANK all}' ;;
    identify) _arguments $common \
      --hold'[time for each bank]:time:' \
      '*: :{_backlightctl_offer BANK all}' ;;
    registers) _arguments $common \
      '*: :{_backlightctl_offer CHIP BANK all}' ;;
    reset) _arguments $common \
      '*: :{_backlightctl_offer CHIP BANK all}' ;;
    reload) _arguments $common ;;
    help) _arguments $common \
      '*: :{_backlightctl_offer COMMAND}' ;;
    version) _arguments $common ;;
  esac
}
# End of the generated part.

_arguments $common $first '1: :{_describe command subcommands}' '*:: :->rest' && return
[[ $state == rest ]] && _backlightctl_command
