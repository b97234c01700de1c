using HierCache.Caching;
using MathNet.Numerics;

namespace HierCache.Workloads.Synthetic;

/// <summary>
/// Lognormal object sizes; a sigma of 0 gives one fixed size. A size is computed from the key, so none is stored.
/// </summary>
internal sealed record SizeModel(long Median, double Sigma = 0)
{
    public static readonly SizeModel Default = new(4096);

    public double Mean => Median * Math.Exp(Sigma * Sigma / 2);

    public static ulong SeedOf(ulong seed) => new SplitMix(seed, RandomPurpose.Sizes).Next();

    public static long RoundToSize(double bytes) => (long)Math.Clamp(Math.Round(bytes), 1, Request.MaxSize);

    public long SizeOf(ulong key, ulong seed)
    {
        if (Sigma == 0)
            return Median;
        var share = SplitMix.Fraction(SplitMix.Hash(seed, key));
        return RoundToSize(Quantile(share));
    }

    public double Quantile(double share) =>
        Median * Math.Exp(-Sigma * Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * share));
}
