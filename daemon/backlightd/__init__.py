"""Every module is internal: the public interfaces are D-Bus, the commands and their files."""

__version__ = "1.2.0"
