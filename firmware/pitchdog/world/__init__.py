"""From percepts and odometry to models of the robot and the ball."""
