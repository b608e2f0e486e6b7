"""Reads a pandas DataFrame as a sheet. It imports pandas, so import it only when a data frame is given."""
