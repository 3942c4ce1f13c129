"""Statistics on arrays, knowing nothing of the database, files or plots."""
