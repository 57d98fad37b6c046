"""The files of other assessment tools."""
