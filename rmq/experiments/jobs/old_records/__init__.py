"""All that only the records of earlier versions need. Nobody else need read it."""
