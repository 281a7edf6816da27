"""A DNO's schedule of charges workbook, read as it was published."""
