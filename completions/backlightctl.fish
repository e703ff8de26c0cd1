# fish completion for backlightctl

# A Tab never starts the service.
function __backlightctl_names -a kind interface
    set -l scope --system
    commandline -p | string match -qr -- '--bus[ =]session'; and set scope --user
    busctl $scope status io.backlightd1 &>/dev/null; or return
    for object in (busctl $scope --list tree io.backlightd1 | string match "*/$kind/*")
        set -l name (busctl $scope get-property io.backlightd1 $object io.backlightd1.$interface Name)
        printf '%b\n' (string sub -s 4 -e -1 -- $name)
    end
end

# Only the first word that names a command counts: `auto on` is not the command `on`.
function __backlightctl_command_is
    set -l previous
    for word in (commandline -opc)[2..]
        if contains -- $word $__backlightctl_commands
            and not contains -- "$previous" -b --bank -d --device
            contains -- $word $argv
            return
        end
        set previous $word
    end
    contains -- none $argv
end

function __backlightctl_offer
    for word in $argv
        switch $word
            case BANK
                __backlightctl_names bank Bank
            case CHIP
                __backlightctl_names chip Chip
            case PROGRAM
                __fish_complete_command
                __fish_complete_path (commandline -ct)
            case '*'
                echo $word
        end
    end
end

complete -c backlightctl -f
# Generated from daemon/backlightd/command_line by `make docs`. Edit that instead.
set -g __backlightctl_commands status why history list get max curve watch monitor set up down on off toggle auto dim undim idle activity inhibit blink breathe play stop identify registers reset reload help version
complete -c backlightctl -s b -l bank -s d -l device -x -a '(__backlightctl_offer BANK all)' -d 'BANK, given as an option'
complete -c backlightctl -s a -l all -d 'every bank'
complete -c backlightctl -s q -l quiet -d 'after a change, print nothing but errors'
complete -c backlightctl -l json -d 'print JSON'
complete -c backlightctl -s m -l machine-readable -d 'print a bank as name,role,level,brightness,highest level'
complete -c backlightctl -l bus -x -a '(__backlightctl_offer system session)' -d 'system or session'
complete -c backlightctl -s h -s H -l help -d 'show help'
complete -c backlightctl -s V -l version -d 'show the version'
complete -c backlightctl -n '__backlightctl_command_is none help' -a status -d 'show every bank and chip (the default command)'
complete -c backlightctl -n '__backlightctl_command_is status' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a why -d 'say why the light is as it is'
complete -c backlightctl -n '__backlightctl_command_is why' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a history -d 'list the last changes, and their causes'
complete -c backlightctl -n '__backlightctl_command_is history' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a list -d 'print the name of each bank'
complete -c backlightctl -n '__backlightctl_command_is list' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a get -d 'print the brightness'
complete -c backlightctl -n '__backlightctl_command_is get' -l level -d 'print the hardware level, not a percent'
complete -c backlightctl -n '__backlightctl_command_is get' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a max -d 'print the highest value that set takes'
complete -c backlightctl -n '__backlightctl_command_is max' -l level -d 'print the hardware level, not a percent'
complete -c backlightctl -n '__backlightctl_command_is max' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a curve -d 'draw the ambient curve, as configured and as learned'
complete -c backlightctl -n '__backlightctl_command_is curve' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a watch -d 'print a line for each change'
complete -c backlightctl -n '__backlightctl_command_is watch' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a monitor -d 'show a live view'
complete -c backlightctl -n '__backlightctl_command_is monitor' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a set -d 'set it (40, max, min) or change it (+10, -10)'
complete -c backlightctl -n '__backlightctl_command_is set' -l fade -x -d 'fade over this time, such as 2s or 500ms'
complete -c backlightctl -n '__backlightctl_command_is set' -l level -x -d 'instead of VALUE, set this hardware level'
complete -c backlightctl -n '__backlightctl_command_is set' -a '(__backlightctl_offer BANK all max min)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a up -d 'brighten by one step, or by PERCENT'
complete -c backlightctl -n '__backlightctl_command_is up' -l fade -x -d 'fade over this time, such as 2s or 500ms'
complete -c backlightctl -n '__backlightctl_command_is up' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a down -d 'darken by one step, or by PERCENT'
complete -c backlightctl -n '__backlightctl_command_is down' -l fade -x -d 'fade over this time, such as 2s or 500ms'
complete -c backlightctl -n '__backlightctl_command_is down' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a on -d 'switch on'
complete -c backlightctl -n '__backlightctl_command_is on' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a off -d 'switch off, and remember the brightness'
complete -c backlightctl -n '__backlightctl_command_is off' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a toggle -d 'switch on or off'
complete -c backlightctl -n '__backlightctl_command_is toggle' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a auto -d 'show or choose whether it follows ambient light'
complete -c backlightctl -n '__backlightctl_command_is auto' -a '(__backlightctl_offer BANK all on off reset)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a dim -d 'dim all displays and keyboards'
complete -c backlightctl -n '__backlightctl_command_is none help' -a undim -d 'end the dimming'
complete -c backlightctl -n '__backlightctl_command_is none help' -a idle -d 'go dark now, until the next activity'
complete -c backlightctl -n '__backlightctl_command_is none help' -a activity -d 'report user activity, which wakes an idle light'
complete -c backlightctl -n '__backlightctl_command_is none help' -a inhibit -d 'run COMMAND, and prevent idle dimming until it ends'
complete -c backlightctl -n '__backlightctl_command_is inhibit' -l why -x -d 'the reason that status shows'
complete -c backlightctl -n '__backlightctl_command_is inhibit' -a '(__backlightctl_offer PROGRAM)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a blink -d 'blink until stopped'
complete -c backlightctl -n '__backlightctl_command_is blink' -l period -x -d 'one cycle'
complete -c backlightctl -n '__backlightctl_command_is blink' -l peak -x -d 'the highest brightness'
complete -c backlightctl -n '__backlightctl_command_is blink' -l repeat -x -d 'how many times (default: 0, for ever)'
complete -c backlightctl -n '__backlightctl_command_is blink' -l priority -x -d 'the highest one is shown'
complete -c backlightctl -n '__backlightctl_command_is blink' -l name -x -d 'the name to stop it by'
complete -c backlightctl -n '__backlightctl_command_is blink' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a breathe -d 'fade up and down until stopped'
complete -c backlightctl -n '__backlightctl_command_is breathe' -l period -x -d 'one cycle'
complete -c backlightctl -n '__backlightctl_command_is breathe' -l peak -x -d 'the highest brightness'
complete -c backlightctl -n '__backlightctl_command_is breathe' -l repeat -x -d 'how many times (default: 0, for ever)'
complete -c backlightctl -n '__backlightctl_command_is breathe' -l priority -x -d 'the highest one is shown'
complete -c backlightctl -n '__backlightctl_command_is breathe' -l name -x -d 'the name to stop it by'
complete -c backlightctl -n '__backlightctl_command_is breathe' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a play -d 'play a pattern of your own until stopped'
complete -c backlightctl -n '__backlightctl_command_is play' -l repeat -x -d 'how many times (default: 0, for ever)'
complete -c backlightctl -n '__backlightctl_command_is play' -l priority -x -d 'the highest one is shown'
complete -c backlightctl -n '__backlightctl_command_is play' -l name -x -d 'the name to stop it by'
complete -c backlightctl -n '__backlightctl_command_is play' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a stop -d 'stop one pattern, or all of the bank'"'"'s'
complete -c backlightctl -n '__backlightctl_command_is stop' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a identify -d 'light one bank at a time, and name it'
complete -c backlightctl -n '__backlightctl_command_is identify' -l hold -x -d 'time for each bank'
complete -c backlightctl -n '__backlightctl_command_is identify' -a '(__backlightctl_offer BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a registers -d 'read and decode the registers of a chip, or of all'
complete -c backlightctl -n '__backlightctl_command_is registers' -a '(__backlightctl_offer CHIP BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a reset -d 'reset a chip, or all, and restore its light'
complete -c backlightctl -n '__backlightctl_command_is reset' -a '(__backlightctl_offer CHIP BANK all)'
complete -c backlightctl -n '__backlightctl_command_is none help' -a reload -d 'reread the configuration'
complete -c backlightctl -n '__backlightctl_command_is none help' -a help -d 'show a command'"'"'s options'
complete -c backlightctl -n '__backlightctl_command_is none help' -a version -d 'show the version'
# End of the generated part.
