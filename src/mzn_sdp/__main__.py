"""`python -m mzn_sdp` is the same program as `mzn-sdp`."""

from .cli import run

if __name__ == "__main__":
    run()
