# Pitchdog's start, which `make flash` installs as /flash/main.py. Hold the button at boot for safe mode.
import os
import sys

sys.path.insert(0, "/flash/pitchdog.new" if "pitchdog.new" in os.listdir("/flash") else "/flash/pitchdog.boot")
__import__("pitchdog_loader.boot").boot.main()
