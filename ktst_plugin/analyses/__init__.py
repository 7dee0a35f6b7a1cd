"""One module for each command that reads an index. Each has `run(store, settings, work)`."""
