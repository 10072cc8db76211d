"""Messages, sessions and results as rows: text, JSON Lines, CSV, Parquet and DataFrames."""
