"""The stored runs of a folder of results."""
