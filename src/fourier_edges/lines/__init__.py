"""Cables and boards: loss, metres and ohms, as a layer on the one detector."""
