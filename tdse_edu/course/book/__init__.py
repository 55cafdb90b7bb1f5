"""The course as a static site, built with Sphinx and MyST-NB."""
