"""What a running script holds: matrices, data sets, its listing and its log."""
