"""The servers, and what is served on them."""
