"""Fitting an S-N line to test results.

The fit is one straight line, and does not estimate a limit. A case puts the knee at 10⁶ cycles or at the longest life
of a failure, whichever is more. If the median line is not yet 2 % below the lowest failure there, the part's line goes
on at its own slope until it is. So a stress at which a specimen broke has a finite life, and fails any design life at
or past the knee.

- Correction factors above 1: do not raise the limit past that bound; a note says so.
- A limit or `fatigue_strength` that the case states: is used, with a warning if the limit is not below the lowest
  failure.
- No test ran out: a warning that an infinite life is an assumption. `has_knee = false` under `[given]` removes the
  knee.
"""
