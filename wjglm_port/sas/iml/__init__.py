"""The IML language: read its statements, and carry them out."""
