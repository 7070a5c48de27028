"""What `make setup` runs: `environment` for the Python packages, then `simulators`."""
