"""What users bring: gates and circuits, opened, checked and boxed as oracles or as states."""
