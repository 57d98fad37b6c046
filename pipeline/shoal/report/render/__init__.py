"""From blocks to HTML and figure files."""
