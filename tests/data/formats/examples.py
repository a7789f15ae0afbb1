"""The files of a made-up trial, in each format."""

from pathlib import Path

EXAMPLES = Path(__file__).parent / "files"
