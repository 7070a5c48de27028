"""The testbenches: predictors, scoreboard, coverage, the test plan and the pyuvm benches."""
