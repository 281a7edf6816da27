"""The demo's invented operators, networks and claims."""

from pathlib import Path

SAMPLES = Path(__file__).parent / "samples"
