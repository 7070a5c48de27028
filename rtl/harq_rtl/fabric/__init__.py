"""Building blocks that know nothing of HSPA."""
