"""The warehouse's tables, views and checks."""
