"""Earlier results, stored in bulk as one unit that can be undone."""
