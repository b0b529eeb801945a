"""Power curves and annual energy, after Eidet (2019) and IEC 61400-12-1."""
