"""Playing the exchange's side of a test from its definition."""
