"""The registry of named quantities, and their values for a design and its inputs."""
