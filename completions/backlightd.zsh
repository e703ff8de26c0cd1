#compdef backlightd

_backlightd_offer() {
  local word
  for word; do
    case $word in
      FILE) _files ;;
      COMMAND) _describe command subcommands ;;
      *) compadd -- $word ;;
    esac
  done
}

local context state state_descr line
local -A opt_args
# Generated from daemon/backlightd/command_line by `make docs`. Edit that instead.
local subcommands=(
  'run:run in the foreground (the default command)'
  'demo:try it with no hardware'
  'init:write a configuration for this machine'
  'check:explain the configuration, and try each device'
  'selftest:try each light, and say what to change in the file'
  'install:set up the service, and grant it its devices'
  'uninstall:remove the service; keep its configuration and state'
  'report:print a block to paste into a bug report'
  'help:show a command'"'"'s options'
  'version:show the version'
)
local common=(
  {-h,-H,--help}'[show help]'
  {-V,--version}'[show the version]'
)
local first=(
  {-c,--config}'[the configuration (default\: /etc/backlightd/backlightd.toml)]:file:{_backlightd_offer FILE}'
  --bus'[system or session]:bus:{_backlightd_offer system session}'
  --state-dir'[the folder that holds state.json]:dir:{_backlightd_offer FILE}'
  --simulate'[use simulated parts, not hardware]'
)

_backlightd_command() {
  case $words[1] in
    run) _arguments $common \
      {-c,--config}'[the configuration (default\: /etc/backlightd/backlightd.toml)]:file:{_backlightd_offer FILE}' \
      --bus'[system or session]:bus:{_backlightd_offer system session}' \
      --state-dir'[the folder that holds state.json]:dir:{_backlightd_offer FILE}' \
      --simulate'[use simulated parts, not hardware]' ;;
    demo) _arguments $common \
      '*: :{_backlightd_offer FILE}' ;;
    init) _arguments $common \
      {-c,--config}'[the configuration (default\: /etc/backlightd/backlightd.toml)]:file:{_backlightd_offer FILE}' \
      '*: :{_backlightd_offer FILE}' ;;
    check) _arguments $common \
      {-c,--config}'[the configuration (default\: /etc/backlightd/backlightd.toml)]:file:{_backlightd_offer FILE}' \
      --simulate'[use simulated parts, not hardware]' \
      '*: :{_backlightd_offer FILE}' ;;
    selftest) _arguments $common \
      {-c,--config}'[the configuration (default\: /etc/backlightd/backlightd.toml)]:file:{_backlightd_offer FILE}' \
      --simulate'[use simulated parts, not hardware]' \
      '*: :{_backlightd_offer FILE}' ;;
    install) _arguments $common \
      {-c,--config}'[the configuration (default\: /etc/backlightd/backlightd.toml)]:file:{_backlightd_offer FILE}' \
      --root'[work in an image'"'"'s tree, and run nothing]:dir:{_backlightd_offer FILE}' ;;
    uninstall) _arguments $common \
      {-c,--config}'[the configuration (default\: /etc/backlightd/backlightd.toml)]:file:{_backlightd_offer FILE}' \
      --root'[work in an image'"'"'s tree, and run nothing]:dir:{_backlightd_offer FILE}' ;;
    report) _arguments $common \
      {-c,--config}'[the configuration (default\: /etc/backlightd/backlightd.toml)]:file:{_backlightd_offer FILE}' \
      --bus'[system or session]:bus:{_backlightd_offer system session}' \
      --simulate'[use simulated parts, not hardware]' \
      '*: :{_backlightd_offer FILE}' ;;
    help) _arguments $common \
      '*: :{_backlightd_offer COMMAND}' ;;
    version) _arguments $common ;;
  esac
}
# End of the generated part.

_arguments $common $first '1: :{_describe command subcommands}' '*:: :->rest' && return
[[ $state == rest ]] && _backlightd_command
