"""Many runs as a table: success, queries, resources and operations."""
