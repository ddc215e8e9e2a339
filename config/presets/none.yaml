# No sweeps: start from here to run only your own.
sweeps: {}
