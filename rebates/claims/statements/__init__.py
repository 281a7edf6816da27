"""A statement's PDF and spreadsheet, and the working that they show."""
