"""Looks through a measured signal for spikes, clipping, flat stretches and drift. It changes no sample.

- Spike: up to 3 samples that leap far out of the signal and back; cycles that end at spikes do 10 % of the damage, or
  decide a failure.
- Clipping: samples piled up at exactly the highest or lowest value; always: the real peaks are unknown.
- Flat stretch: 30 or more equal samples in a lively signal; they are 2 % of the samples.
- Drift: a mean that moves steadily one way, with the peaks and valleys; it is 20 % of the whole range, and there is
  damage or a failure.

Each line ends with when a run warns. The warnings are `history-spike`, `history-clipping`, `history-flat` and
`history-drift`. No sample is changed. The pauses of test programmes raise nothing, nor do holds reached by a step, a
straight ramp or easing in. A sine with its tops cut off cannot be told from clipping: waive the warning if it was
meant. Lists of peaks and histories under 40 samples are not looked at.
"""
