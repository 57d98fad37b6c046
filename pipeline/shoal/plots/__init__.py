"""The results as matplotlib figures. Importing this package's modules imports matplotlib."""
