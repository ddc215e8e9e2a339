"""The public functions: users' arrays in, labelled datasets in their units out."""
