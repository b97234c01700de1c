using MathNet.Numerics.Distributions;

namespace HierCache.Workloads.Synthetic;

/// <summary>
/// ProWGen's sizes: a lognormal body below <c>TailStart</c>, and a Pareto tail from there to <c>MaxSize</c>.
/// </summary>
internal sealed record HeavyTailedSizes(
    SizeModel Body,
    long TailStart,
    double TailShare,
    double TailIndex,
    long MaxSize
)
{
    /// <summary>The lognormal with a mean of 7 kB and a standard deviation of 11 kB.</summary>
    public static readonly SizeModel DefaultBody = new(3758, 1.115);

    // The body is the lognormal cut off where the tail starts. This is the share that remains.
    private readonly double _bodyBelowTail =
        Body.Sigma == 0 ? 1 : Normal.CDF(Math.Log(Body.Median), Body.Sigma, Math.Log(TailStart));

    /// <summary>The size that this share of the objects are smaller than.</summary>
    public long Quantile(double share)
    {
        var shareAbove = InsideUnitInterval(1 - share);
        var size = shareAbove < TailShare ? SizeInTail(shareAbove) : SizeInBody(shareAbove);
        return Math.Min(SizeModel.RoundToSize(size), MaxSize);
    }

    // The quantiles at exactly 0 and 1 are infinite or zero.
    private static double InsideUnitInterval(double share) => Math.Clamp(share, 1e-15, 1 - 1e-15);

    private double SizeInTail(double shareAbove) => TailStart * Math.Pow(shareAbove / TailShare, -1 / TailIndex);

    private double SizeInBody(double shareAbove)
    {
        var shareOfBody = (1 - shareAbove) / (1 - TailShare);
        return Body.Quantile(InsideUnitInterval(shareOfBody * _bodyBelowTail));
    }
}
