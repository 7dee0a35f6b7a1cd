"""What the workflow needs from Python: its config, resources, steps, report and checks."""
