"""What shows a candidate to a judge: media, notes and the live preview."""
