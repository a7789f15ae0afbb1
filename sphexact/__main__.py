"""`python -m sphexact`."""

from sphexact.cli import main

if __name__ == "__main__":
    main()
