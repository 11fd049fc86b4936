"""Where the ``rmq`` command starts, also as ``python -m rmq``."""

from rmq.interrupts import end_at_once


def main() -> None:
    """Hear Ctrl-C before anything slow is imported."""
    end_at_once()
    from rmq import cli

    cli.main()


if __name__ == "__main__":
    main()
