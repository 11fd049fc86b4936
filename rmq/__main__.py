"""Where the ``rmq`` command starts, also as ``python -m rmq``."""

from rmq.system.interrupts import exit_on_interrupt


def main() -> None:
    """Hear Ctrl-C before anything slow is imported."""
    exit_on_interrupt()
    from rmq import cli

    cli.main()


if __name__ == "__main__":
    main()
