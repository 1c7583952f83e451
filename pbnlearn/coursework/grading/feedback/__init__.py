"""The HTML pages for students and markers."""
