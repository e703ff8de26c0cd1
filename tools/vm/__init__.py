"""Throw-away Debian systems: chroots (trees.py) and virtual machines (machine.py)."""
