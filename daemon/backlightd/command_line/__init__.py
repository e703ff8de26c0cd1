"""The command lines of both programs: a table for each, and one parser and one help for both."""
