using MathNet.Numerics.Distributions;

namespace HierCache.Workloads.Synthetic;

/// <summary>ProWGen's sizes: a lognormal body below <c>TailStart</c>, and a Pareto tail from there to <c>MaxSize</c>.</summary>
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

    private readonly double _bodyBelowTail =
        Body.Sigma == 0 ? 1 : Normal.CDF(Math.Log(Body.Median), Body.Sigma, Math.Log(TailStart));

    /// <summary>The size that this share of the objects are smaller than.</summary>
    public long Quantile(double share)
    {
        var above = Math.Clamp(1 - share, 1e-15, 1 - 1e-15);
        var size =
            above < TailShare
                ? TailStart * Math.Pow(above / TailShare, -1 / TailIndex)
                : Body.Quantile(Math.Clamp((1 - above) / (1 - TailShare) * _bodyBelowTail, 1e-15, 1 - 1e-15));
        return Math.Min(SizeModel.Whole(size), MaxSize);
    }
}
