"""What the tests and the fuzzers share: ways to write, damage and compose captures."""
