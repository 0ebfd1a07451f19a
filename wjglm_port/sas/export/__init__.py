"""Write the SAS script that repeats a result with the original program."""
