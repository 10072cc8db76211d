"""Rules, tests and the interview, described from their definitions."""
