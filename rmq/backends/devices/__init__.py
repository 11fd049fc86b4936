"""What snapshots and real devices share: fitting circuits to them, their jobs, their noise."""
