"""What the admin does: a study's life, changes to its definition, and invitations."""
