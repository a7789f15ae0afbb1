"""Model-labelled verdicts on the reports: recorded after reading each one, and not recomputed.

A report is useful if it names the stage and so leads to the bug, and false if any line of it is untrue. It is vague if
it is true but does not lead there. A bug is missed if its routine passes. A report that is not listed here is useful.
"""

# In the first run the check itself raised an error on these. Their reports come from a repeat with that error mended.
CRASHED = [
    *("box-unweighted", "box-sizes", "box-sign", "box-df", "box-determinant"),
    *("box-f-c2", "box-f-branch", "box-f-df2", "box-f-scale", "variances-sd", "variances-times"),
    *("wilks-total", "wilks-factor", "wilks-df", "rao-root", "rao-power", "rao-error-df", "rao-floor", "rao-sign"),
]

# The verdict on the first report, the verdict on today's, and what the first one lacked.
NOT_USEFUL = {
    "correlation-covariance": ("vague", "useful", "It left the stage open between statistic and correction."),
    "correlation-single": ("missed", "missed", "The cast changes no result on the typical suite."),
    "box-unweighted": ("vague", "useful", "It left the stage open between statistic and correction."),
    "box-sizes": ("vague", "vague", "It fitted the correction on equal groups, and said nothing of the sizes."),
    "box-f-df2": ("false", "useful", "Its stage was the correction, though its diagnosis named df₂."),
    "variances-sd": ("vague", "vague", "It named no stage."),
    "rao-power": ("vague", "vague", "It spoke of a factor of the statistic, and not of the power of Λ."),
    "rao-error-df": ("false", "useful", "Its stage was the correction, though its diagnosis named df₂."),
    "rao-sign": ("false", "useful", "Its stage was the correction, though its diagnosis named df₂."),
    "hotelling-divisor": ("false", "useful", "It gave −2 log λ as the right value of T²."),
    "hotelling-df": ("false", "useful", "It called a right T² wrong."),
    "given-elementwise": ("vague", "useful", "It left the stage open between statistic and correction."),
    "given-constant": ("vague", "useful", "It named no stage."),
    "symmetry-rounded": ("vague", "vague", "It named no stage."),
}


def verdicts(name):
    """In the first run, in that run with its crashes repeated, and after the mends."""
    first, mended, _ = NOT_USEFUL.get(name, ("useful", "useful", ""))
    return "crashed" if name in CRASHED else first, first, mended
