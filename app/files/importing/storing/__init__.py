"""The rows that were read, stored in the study."""
