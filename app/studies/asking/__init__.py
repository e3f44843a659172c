"""Questions: how they are made, handed out, served to a panel and closed."""
