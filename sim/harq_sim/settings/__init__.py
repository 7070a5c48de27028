"""What a user asks for, in options or in a list of cases: formats, versions and their limits."""
