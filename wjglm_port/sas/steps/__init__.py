"""The steps of a script: DATA steps, procedures, and the statements between them."""
