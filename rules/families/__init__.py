"""The rules, one module a family, each with its explanation beside its logic."""
