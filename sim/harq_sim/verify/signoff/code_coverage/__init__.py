"""Line and toggle coverage, and a reason for each hole."""
