"""The `ktst` command."""
