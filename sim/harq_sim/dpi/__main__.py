"""Started by harq_dpi.c, with the number of its protocol."""

import sys

from .server import serve

answers, sys.stdout = sys.stdout.buffer, sys.stderr
serve(sys.stdin.buffer, answers, sys.argv[1:])
