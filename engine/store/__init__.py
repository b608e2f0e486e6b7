"""The DuckDB results store. All SQL is here."""
