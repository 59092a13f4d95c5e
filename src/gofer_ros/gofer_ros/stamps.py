"""Messages whose time cannot be right, and which clock is to blame."""

from gofer_core.errors import BadInput

CLOCKS_AGREE = 1.0  # seconds
WALL_TIME = 1e9  # seconds; the wall clock passed this in 2001, and no simulation runs so long
DAY = 86_400


def check_stamp(stamp: float, now: float, simulated: bool) -> None:
    if abs(stamp - now) <= CLOCKS_AGREE or (now == 0 and stamp < WALL_TIME):
        return
    offset = f"stamped {_span(abs(stamp - now))} {'ahead of' if stamp > now else 'behind'}"
    if simulated and stamp > WALL_TIME:
        mend = "simulated time (/clock); set use_sim_time alike here and at the sender"
    elif not simulated and stamp < WALL_TIME:
        mend = "the wall clock; the sender has use_sim_time on, or its clock was never set"
    elif simulated:
        mend = "simulated time (/clock); is the sender overloaded, or a second simulator running?"
    else:
        mend = "this machine's wall clock; synchronise the machines, with chrony for instance"
    raise BadInput(f"{offset} {mend}")


def check_delay(delay: float, most: float) -> None:
    if abs(delay) > most:
        fault = "after it was sent; the link is slow, or" if delay > 0 else "before it was sent;"
        raise BadInput(
            f"dropped what came {_span(abs(delay))} {fault} the machines' clocks differ: "
            "synchronise them, with chrony for instance"
        )


def _span(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < DAY else f"{seconds / DAY:,.0f} days"
