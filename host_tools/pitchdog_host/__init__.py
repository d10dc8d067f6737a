"""The PC tools. They import the firmware; the firmware never imports them."""
