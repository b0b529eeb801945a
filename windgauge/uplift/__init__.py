"""What an upgrade gained, with an interval calibrated on placebos."""
