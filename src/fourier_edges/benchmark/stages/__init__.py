"""What the workflow's rules run. Each function takes its output, its wildcards, and by name the
inputs and params of its rule."""
