"""The PC tools. They import the firmware; the firmware never imports them."""

import sys

from pitchdog_host.installation import IS_CHECKOUT, SHIPPED

# CircuitPython's libraries install a `board` too. So a wheel keeps ours out of the top of site-packages, and only a
# program that uses these tools sees it.
if not IS_CHECKOUT:
    sys.path.insert(0, str(SHIPPED))
