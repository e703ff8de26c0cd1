"""From a TOML file, as people save and type it, to a `Config`. keys.py lists every key."""
