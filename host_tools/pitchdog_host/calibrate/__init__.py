"""Making the tables that the robot looks things up in."""
