"""The course round the solver: its command line, homework, slides and book."""
