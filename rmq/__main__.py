"""``python -m rmq`` is the ``rmq`` command."""

from rmq.cli import main

if __name__ == "__main__":
    main()
