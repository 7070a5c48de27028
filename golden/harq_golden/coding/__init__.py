"""From payload to turbo-coded bits, and back."""
