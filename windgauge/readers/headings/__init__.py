"""What a heading means, and which turbine a name means."""
