"""Order events as lines, tables and CME's audit trail layout."""
