"""What the pages of a report show, in words and tables. The templates only lay it out."""
