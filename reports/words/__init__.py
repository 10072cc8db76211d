"""Values, counts and times as people read them, for every kind of report."""
