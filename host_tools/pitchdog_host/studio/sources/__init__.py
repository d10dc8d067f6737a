"""What the Watch view can show: the simulator, a real robot, or a recording. To the page they are all alike."""
