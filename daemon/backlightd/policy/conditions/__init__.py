"""One file for each cause of a ceiling. ceilings.py has the methods that they share."""
