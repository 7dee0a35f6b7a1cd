"""The index on disk: its format, the steps that build it, and an open one."""
