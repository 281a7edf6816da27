"""Records for the other ways in which a private network is charged."""
