"""The cores that users instantiate. All have the same four ports."""
