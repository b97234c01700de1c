namespace HierCache.Caching;

/// <summary>
/// Steele, Lea and Flood's SplitMix64. Saved scenarios must give the same counts in every release, so the
/// sequence is fixed here and not left to the runtime.
/// </summary>
internal struct SplitMix(ulong seed, RandomPurpose purpose, int stream = 0)
{
    private const ulong Gamma = 0x9E3779B97F4A7C15;

    private ulong _state = Hash(seed, ((ulong)purpose << 32) + (uint)stream);

    public static ulong Hash(ulong value)
    {
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }

    public static ulong Hash(ulong first, ulong second) => Hash(Hash(first + Gamma) + (second * Gamma));

    /// <summary>Maps random bits into (0, 1), both ends left out.</summary>
    public static double Fraction(ulong bits) => ((long)(bits >> 12) + 0.5) * (1.0 / (1L << 52));

    /// <summary>Maps random bits into [0, bound).</summary>
    public static int Below(ulong bits, int bound) => (int)Math.BigMul(bits, (ulong)bound, out _);

    public ulong Next()
    {
        _state += Gamma;
        return Hash(_state);
    }

    public double NextFraction() => Fraction(Next());

    public int NextBelow(int bound) => Below(Next(), bound);
}

/// <summary>Each use of randomness has its own sequence, so that changing one does not affect the others.</summary>
internal enum RandomPurpose
{
    Eviction = 1,
    Placement = 2,
    Topology = 3,
    Popularity = 4,
    Arrivals = 5,
    Sizes = 6,
    Edges = 7,
    Overlap = 8,
    Locality = 9,
}
