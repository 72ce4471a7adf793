"""`venue password`: hash a password typed at the terminal or piped in. It is never an argument, which `ps` shows."""

import argparse
import sys

from venue.config.access.passwords import hash_password, usable_as_new
from venue.config.model import LEAST_PASSWORD_LENGTH
from venue.ctl.login import ask_new_password


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Asks twice at a terminal, or else reads one line. Put the result, in quotes, in `password_hash`."
    parser.add_argument(
        "--least-length",
        type=int,
        metavar="N",
        help=f"refuse a shorter password; without it, one under {LEAST_PASSWORD_LENGTH} characters is refused at a "
        "terminal, and warned of in a script",
    )


def run(arguments: argparse.Namespace) -> int:
    least_length = arguments.least_length
    if least_length is None:
        least_length = LEAST_PASSWORD_LENGTH if sys.stdin.isatty() else 0
    try:
        password = usable_as_new(ask_new_password("Password: "), least_length)
    except (ValueError, EOFError) as error:
        print(f"venue password: {str(error) or 'no password was given'}", file=sys.stderr)
        return 2
    if len(password) < LEAST_PASSWORD_LENGTH:
        print(f"venue password: warning: under {LEAST_PASSWORD_LENGTH} characters is easily guessed", file=sys.stderr)
    print(hash_password(password))
    return 0
