"""What rmq needs from the machine: files, processes, signals, logs, and telling the time."""
