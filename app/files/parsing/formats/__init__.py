"""CSV and workbooks, read into rows of cells and written from them."""
