"""The two ends of hybrid ARQ, and a link that joins them."""
