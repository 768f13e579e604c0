"""Run the command line as ``python -m busrank``."""

from busrank.cli import main, run

__all__ = ["main"]

if __name__ == "__main__":
    run()
