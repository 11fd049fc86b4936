"""The one parser of tables in text, for words, truth tables and counts alike."""
