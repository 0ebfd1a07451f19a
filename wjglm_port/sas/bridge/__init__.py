"""The port in the place of the program's modules, where a script does not define them."""
