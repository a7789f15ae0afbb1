"""Source code that the generated functions call, for the distributions that Python and C do not provide."""

# Python and C have no χ² distribution. Since f is whole, a tail is a sum of the positive steps G_k − G_{k+2}.
PYTHON_CHI2 = '''\
def chi2_step(k, x):
    return math.exp(k/2*math.log(x/2) - x/2 - math.lgamma(k/2 + 1))


def chi2_tails(k, x):
    """The lower and upper tail of the chi-square law, for whole k. The smaller one is summed directly."""
    if x <= 0:
        return 0.0, 1.0
    if x < k:
        lower, step = 0.0, chi2_step(k, x)
        while lower + step > lower:
            k += 2
            lower, step = lower + step, step*x/k
        return lower, 1 - lower
    upper = math.erfc(math.sqrt(x/2)) if k % 2 else 0.0
    upper += sum(chi2_step(i, x) for i in range(int(k) % 2, int(k), 2))
    return 1 - upper, upper'''

C_CHI2 = """\
#ifndef SPHEXACT_CHI2
#define SPHEXACT_CHI2
static double chi2_step(double k, double x)
{
    return exp(k/2*log(x/2) - x/2 - lgamma(k/2 + 1));
}

/* The lower or upper tail of the chi-square law, for whole k. The smaller one is summed directly. */
static double chi2_tail(double k, double x, int upper)
{
    double sum = 0;
    if (x <= 0)
        return upper;
    if (x < k) {
        for (double step = chi2_step(k, x); sum + step > sum; k += 2, step *= x/k)
            sum += step;
        return upper ? 1 - sum : sum;
    }
    for (double i = fmod(k, 2); i < k; i += 2)
        sum += chi2_step(i, x);
    if (fmod(k, 2) == 1)
        sum += erfc(sqrt(x/2));
    return upper ? sum : 1 - sum;
}
#endif"""

# C alone has no normal quantile, which the Cornish-Fisher expansion takes.
C_NORMAL_ISF = """\
/* The z that a standard normal variable exceeds with the probability q, for 1e-300 <= q < 1: Newton's method. */
double standard_normal_isf(double q)
{
    double tail = fmin(q, 1 - q), z = sqrt(-2*log(tail));
    for (int step = 0; step < 8; step++) {
        double found = erfc(z/sqrt(2.0))/2;
        z += log(found/tail)*found*sqrt(2*acos(-1.0))*exp(z*z/2);
    }
    return q < 0.5 ? z : -z;
}"""

# For a law whose f is not whole. It is translated.
REAL_CHI2 = """
def sphexact_chi2_tail(k, x, upper):
    # The lower or upper tail of the chi-square law: a series below the mean, and a continued fraction above it.
    if x <= 0:
        return upper
    a = k/2
    y = x/2
    front = exp(a*log(y) - y - lgamma(a))
    if y < a + 1:
        lower = 0.0
        term = front/a
        while lower + term > lower:
            lower += term
            a += 1
            term *= y/a
        return upper + (1 - 2*upper)*lower
    i = 200.0
    while i*i < 400*a:
        i *= 2
    fraction = 0.0
    while i > 0:
        fraction = i*(a - i)/(y + 2*i + 1 - a + fraction)
        i -= 1
    return 1 - upper + (2*upper - 1)*front/(y + 1 - a + fraction)
"""
