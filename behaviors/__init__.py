"""A team's own behaviours, one in each file. docs/behaviors.md says how to write them."""
