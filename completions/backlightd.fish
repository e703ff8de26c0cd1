# fish completion for backlightd

# Only the first word that names a command counts: `help check` is not the command `check`.
function __backlightd_command_is
    for word in (commandline -opc)[2..]
        if contains -- $word $__backlightd_commands
            contains -- $word $argv
            return
        end
    end
    contains -- none $argv
end

function __backlightd_offer
    if contains -- FILE $argv
        __fish_complete_path (commandline -ct)
    else
        printf '%s\n' $argv
    end
end

complete -c backlightd -f
# Generated from daemon/backlightd/command_line by `make docs`. Edit that instead.
set -g __backlightd_commands run demo init check selftest install uninstall report help version
complete -c backlightd -s h -s H -l help -d 'show help'
complete -c backlightd -s V -l version -d 'show the version'
complete -c backlightd -n '__backlightd_command_is none help' -a run -d 'run in the foreground (the default command)'
complete -c backlightd -n '__backlightd_command_is run none' -s c -l config -x -a '(__backlightd_offer FILE)' -d 'the configuration (default: /etc/backlightd/backlightd.toml)'
complete -c backlightd -n '__backlightd_command_is run none' -l bus -x -a '(__backlightd_offer system session)' -d 'system or session'
complete -c backlightd -n '__backlightd_command_is run none' -l state-dir -x -a '(__backlightd_offer FILE)' -d 'the folder that holds state.json'
complete -c backlightd -n '__backlightd_command_is run none' -l simulate -d 'use simulated parts, not hardware'
complete -c backlightd -n '__backlightd_command_is none help' -a demo -d 'try it with no hardware'
complete -c backlightd -n '__backlightd_command_is demo' -a '(__backlightd_offer FILE)'
complete -c backlightd -n '__backlightd_command_is none help' -a init -d 'write a configuration for this machine'
complete -c backlightd -n '__backlightd_command_is init' -s c -l config -x -a '(__backlightd_offer FILE)' -d 'the configuration (default: /etc/backlightd/backlightd.toml)'
complete -c backlightd -n '__backlightd_command_is init' -a '(__backlightd_offer FILE)'
complete -c backlightd -n '__backlightd_command_is none help' -a check -d 'explain the configuration, and try each device'
complete -c backlightd -n '__backlightd_command_is check' -s c -l config -x -a '(__backlightd_offer FILE)' -d 'the configuration (default: /etc/backlightd/backlightd.toml)'
complete -c backlightd -n '__backlightd_command_is check' -l simulate -d 'use simulated parts, not hardware'
complete -c backlightd -n '__backlightd_command_is check' -a '(__backlightd_offer FILE)'
complete -c backlightd -n '__backlightd_command_is none help' -a selftest -d 'try each light, and say what to change in the file'
complete -c backlightd -n '__backlightd_command_is selftest' -s c -l config -x -a '(__backlightd_offer FILE)' -d 'the configuration (default: /etc/backlightd/backlightd.toml)'
complete -c backlightd -n '__backlightd_command_is selftest' -l simulate -d 'use simulated parts, not hardware'
complete -c backlightd -n '__backlightd_command_is selftest' -a '(__backlightd_offer FILE)'
complete -c backlightd -n '__backlightd_command_is none help' -a install -d 'set up the service, and grant it its devices'
complete -c backlightd -n '__backlightd_command_is install' -s c -l config -x -a '(__backlightd_offer FILE)' -d 'the configuration (default: /etc/backlightd/backlightd.toml)'
complete -c backlightd -n '__backlightd_command_is install' -l root -x -a '(__backlightd_offer FILE)' -d 'work in an image'"'"'s tree, and run nothing'
complete -c backlightd -n '__backlightd_command_is none help' -a uninstall -d 'remove the service; keep its configuration and state'
complete -c backlightd -n '__backlightd_command_is uninstall' -s c -l config -x -a '(__backlightd_offer FILE)' -d 'the configuration (default: /etc/backlightd/backlightd.toml)'
complete -c backlightd -n '__backlightd_command_is uninstall' -l root -x -a '(__backlightd_offer FILE)' -d 'work in an image'"'"'s tree, and run nothing'
complete -c backlightd -n '__backlightd_command_is none help' -a report -d 'print a block to paste into a bug report'
complete -c backlightd -n '__backlightd_command_is report' -s c -l config -x -a '(__backlightd_offer FILE)' -d 'the configuration (default: /etc/backlightd/backlightd.toml)'
complete -c backlightd -n '__backlightd_command_is report' -l bus -x -a '(__backlightd_offer system session)' -d 'system or session'
complete -c backlightd -n '__backlightd_command_is report' -l simulate -d 'use simulated parts, not hardware'
complete -c backlightd -n '__backlightd_command_is report' -a '(__backlightd_offer FILE)'
complete -c backlightd -n '__backlightd_command_is none help' -a help -d 'show a command'"'"'s options'
complete -c backlightd -n '__backlightd_command_is none help' -a version -d 'show the version'
# End of the generated part.
