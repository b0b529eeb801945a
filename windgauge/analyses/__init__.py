"""A package per analysis. `registry` lists them, and `declaration` says what each consists of."""
