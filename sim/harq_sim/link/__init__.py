"""Link simulation. Inside it, the frames of a batch run along the last axis of every array."""
