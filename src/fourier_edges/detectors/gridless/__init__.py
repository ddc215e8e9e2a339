"""The default detector. docs/methods.md states its model, its objective and its search."""
