"""Walking the position maps of rate matching, bit collection and interleaving."""
