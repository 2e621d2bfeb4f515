"""Every threshold by which izhi judges results, each with its reason.

What a single measure is like is declared with that measure, in its `Traits`. What a user may choose
is a key of `analysis`. The searches' own settings are with their algorithms.
"""

# --- Chance

# Every interval is a 95% interval.
ALPHA = 0.05
# Of studies in which nothing has an effect, under one in twenty should claim one, however many
# comparisons they hold. The kinds of claim share that risk, and effects get most of it.
RISK_OF_EFFECTS = 0.03
RISK_OF_INTERACTIONS = 0.01
RISK_OF_TRENDS = 0.01
# Advice on replicates aims at the customary power of four in five.
POWER = 0.8
# Nobody will run more replicates than this, so beyond it the advice is that it is too close.
MOST_REPLICATES_ADVISED = 5000
# With this many, a large effect stands out among all the comparisons of a study.
REPLICATES_TO_START_WITH = 5
# If fewer replicates have a value, they are a selection and do not speak for their condition.
LEAST_SHARE_OF_REPLICATES = 0.5

# --- Which effect a finding leads with

# An earlier headline measure leads unless a later one changes over twice as much.
LEAD_MEASURE_SHARE = 0.5
# An effect that ends in saturation, or one of time alone, ranks as one of this share of its size.
LESSER_WEIGHT = 0.5
# The whole network leads only if no population changes over twice as much as another.
ALIKE_POPULATIONS_SHARE = 0.5
# A change of the whole network is one of composition if the populations' shares explain this much.
COMPOSITION_SHARE = 2 / 3
# Synchrony is said to come or go only if χ changes by this share of its larger value.
CHANGE_OF_STATE = 0.4
# An interaction is worth telling from this share of the largest of its four values. It must be as
# far from what two effects that merely multiply would give.
LEAST_INTERACTION = 0.25
# Below this a partial rank correlation explains under a tenth of the variance.
LEAST_CORRELATION = 0.3
# A trend is ruled out if the correlation's interval stays below this: a fifth of the variance.
STRONG_CORRELATION = 0.45
# A sample turns if an inner quarter of the range differs from both outer ones by this many
# standard errors, which two such comparisons seldom reach together by chance.
TURN_IN_SAMPLE_ERRORS = 2.5
# A sample is not told by a measure that is biased at more of its points.
MOST_BIASED_POINTS = 0.1
# Up to this many kinds of cell are compared with a baseline. More are a gallery.
MOST_CELLS_COMPARED = 4

# --- How much a report tells, so that it can be read

MOST_FINDINGS_OF_AN_AXIS = 8
MOST_INTERACTIONS = 2
MOST_POPULATIONS_NAMED = 6
MOST_TABLE_ROWS = 10
MOST_VALUES_LISTED = 24  # where the table is the finding
MOST_PAIRED_AXES = 6  # which make 15 pairs

# --- The shape of a curve

# A smaller turn, as a share of the curve's range, is a ripple.
LEAST_TURN = 0.15
# A turn must also be this many times the measure's resolution, or it may be rounding.
LEAST_TURN_RESOLUTIONS = 5
# A jump holds this share of the whole change, and is this many times as steep as the rest.
JUMP_SHARE = 2 / 3
JUMP_STEEPNESS = 4
# Over a wider share of the axis the values are too far apart to tell a jump from a slope.
WIDEST_JUMP = 0.35
# A curve is still flat until it has made this share of its change.
FLAT_SHARE = 0.05
# A curve that moves over less of its axis than this is said to change "between" two values.
WHOLE_AXIS_SHARE = 0.75

# --- Limits of a value

# A run is saturated once this share of its spikes comes at the step's limit.
SATURATED_FROM = 0.25
# The timing of volleys holds until nearly every spike does.
VOLLEYS_SATURATED_FROM = 0.9
# Saturated runs fire so fast that this share of them moves their condition's mean.
SATURATED_SHARE_OF_RUNS = 0.1
# A CV of n intervals is too low by about one part in n. This many keep that to 5%.
INTERVALS_FOR_A_VALUE = 20
# Two CVs that are equally biased can be compared from this many.
INTERVALS_FOR_A_DIFFERENCE = 3
# A smaller difference between the two biases is below any change in a CV that matters.
LEAST_BIAS = 0.002
# A difference of between these multiples of the expected bias may be that bias.
MULTIPLES_OF_BIAS = (-0.5, 3)
# A mean over fewer of the neurons, or over shares that differ more, is of a selection.
LEAST_SHARE_OF_NEURONS = 0.5
MOST_UNEVEN_SHARES = 0.25
# A count of fewer spikes is itself uncertain by over a fifth.
FEWEST_SPIKES = 30
# Sizes or lengths that differ by less bias a measure by less than a change that matters.
SAME_EXTENT = 0.05
# Bursts are miscounted once this share of the spikes comes from steady, fast firing.
UNBROKEN_SHARE = 0.5
# A lag of over this share of a cycle could as well be a lead.
LONGEST_LAG_IN_CYCLES = 0.25
# Counts whose sd is over this many spacings take more than two values, and so average out rounding.
SCATTERED_SPACINGS = 0.6

# --- Rhythms

# The power in a band scatters about the chance floor, and seldom reaches twice that.
BAND_ABOVE_FLOOR = 2
# One frequency of a spectrum scatters more.
PEAK_ABOVE_FLOOR = 3
# A rhythm must be there in more than this share of the runs.
MOST_RUNS = 0.5
# In one run, a peak must be this many times the power on its two sides. Noise seldom does that.
PEAK_ABOVE_FLANKS = 3
# The mean spectrum must fall this far below a peak towards 0 Hz, or the peak is a slow drift.
PEAK_ABOVE_DRIFT = 2
# Frequencies within this share of each other are one rhythm.
SAME_RHYTHM = 0.25
# If fewer of the runs peak at the strongest rhythm, one frequency does not describe them.
AGREEING_RUNS = 0.8
# A second rhythm is sought in the spectrum smoothed over this share of the frequency to each side,
# and must rise by this factor from the valley between the two.
SMOOTHING = 0.12
SECOND_RHYTHM_RISE = 1.5
# A rise in a spectrum must be this many standard errors, as there are dozens of frequencies to try.
RISE_IN_ERRORS = 3.5
# A harmonic may lie this share of its frequency off the exact multiple.
RHYTHM_WANDER = 0.04
# A rhythm is said to come, go or move only if its power, relative to the rest of the spectrum or to
# the other rhythm, clearly changes by this factor. A lesser change may just cross a line above.
CHANGE_OF_RHYTHM = 2
# A condition has a regime only if this share of its runs have it, so that it is no coin's toss.
AGREEING_REGIMES = 2 / 3

# --- Runs that split into two groups

# The groups' nearest runs differ by this factor, and by this many of a group's sds.
SPLIT_FACTOR = 1.5
SPLIT_GAP_SDS = 4
# A group of under three runs shows little of its spread, so the factor must be this.
WIDE_SPLIT_FACTOR = 3
# The chance that a group's own spread reaches across the gap. A grid has hundreds of conditions.
SPLIT_CHANCE = 1e-4
# For groups of two or three, whose t quantile at that chance would rule out every split.
SPLIT_ENOUGH_SDS = 30

# --- Checks

# An effect has faded if it clearly keeps less than this share of its size. One that is wholly the
# step's keeps a quarter at a quarter of the step. One that is wholly transient keeps a quarter in
# runs four times as long, but a half if its measure is the root of a variance, as χ is.
FADED_BELOW = {"step": 0.5, "duration": 0.75}
# An effect that is still clear has all but vanished only if it keeps less than this share.
VANISHED_BELOW = 0.1
# An effect that holds has another size if it clearly differs by this share of the larger one.
OTHER_SIZE = 0.3
# A step has not converged if a value is this far off that at the finest step.
UNCONVERGED = 0.05
# A fit that lies within this share of an end of its range was stopped by that end.
END_OF_RANGE = 0.02
# Above this accuracy a readout has no room to improve.
READOUT_CEILING = 0.95
