"""`python -m pitchdog_host` is the `pitchdog` command."""

from pitchdog_host.cli.main import main

if __name__ == "__main__":
    main()
