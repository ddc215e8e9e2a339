"""The benchmark: configuration, the plan of jobs, each stage, metrics and storage."""
