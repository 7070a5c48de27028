"""HS-SCCH type 1: its words, its code, and what a decoded word schedules."""
