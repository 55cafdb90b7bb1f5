"""Potentials, packets, closed forms and the analyses that the lessons rest on."""
