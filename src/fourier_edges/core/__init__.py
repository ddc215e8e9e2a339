"""The values that everything passes around, their checks and their storage."""
