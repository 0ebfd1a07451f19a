"""From a script's files to its statements."""
