"""Which of a file's columns holds which variable or outcome."""
