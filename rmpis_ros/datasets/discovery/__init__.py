"""What a bag says about its sensors, besides their readings."""
