"""Fuzz targets. `make fuzz` runs them under libFuzzer, and the tests replay seeded inputs."""
