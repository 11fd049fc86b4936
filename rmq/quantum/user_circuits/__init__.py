"""Users' own gates and circuits: decomposed, checked, and wrapped as oracles or as states."""
