"""Running the firmware's locators over logs."""
