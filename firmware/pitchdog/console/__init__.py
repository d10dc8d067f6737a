"""The serial console: commands for people and scripts, which never delay a tick."""
