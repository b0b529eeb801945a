"""Wake deflection from SCADA, after Post et al. (2024)."""
