"""From motion requests to joint frames. Integers only: on the board every float allocates."""
