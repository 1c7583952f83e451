"""What builds the book, the notebooks for readers and the PDF. None of it is installed."""
