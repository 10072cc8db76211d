"""What ilinkcert writes: verdict reports, the HTML page, tables, reference pages and captures."""
