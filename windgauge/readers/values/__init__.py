"""Numbers, flags and units as files spell them."""
