"""What an administrator runs: the subcommands of `backlightd`, and the steps of an installation."""
