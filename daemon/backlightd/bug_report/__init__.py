"""`backlightd report`: what a maintainer needs to know of a machine, and nothing that names it."""
