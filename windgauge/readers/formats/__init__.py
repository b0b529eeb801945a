"""From paths and bytes to sheets of cells: text, workbooks, Parquet and archives."""
