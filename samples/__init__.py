"""Scripts that play both ends of iLink 3 sessions into captures, for the samples, the demo and the tests."""
