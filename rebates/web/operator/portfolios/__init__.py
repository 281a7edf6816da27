"""A managing agent's pages for claiming for many blocks at once."""
