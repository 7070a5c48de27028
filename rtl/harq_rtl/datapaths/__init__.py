"""The stages between bit collection and the air. They trust their jobs and their blocks."""
