"""The workspace, its files and addresses, and the machine that a run is on."""
