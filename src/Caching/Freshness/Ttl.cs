namespace HierCache.Caching.Freshness;

/// <summary>
/// What a log or a route says of one response's reuse: for how long, and which copies it outdates. The default says
/// nothing, which leaves it to the workload's <see cref="Lifetime"/>.
/// </summary>
internal readonly record struct Ttl
{
    public static readonly Ttl Uncacheable = FromSeconds(-1);

    /// <summary>It is stored, but revalidated at every use.</summary>
    public static readonly Ttl NeverFresh = FromSeconds(1e-30f);

    /// <summary>Marks what is no request, but a purge of a copy. No response has this bit without a version.</summary>
    public static readonly Ttl Removal = new(SoftPurgeBit);

    // Every request of a replay carries one, so it has only four bytes: a float of seconds without its last nine bits.
    private const uint VersionMask = 0x7F;
    private const uint RevalidationBit = 0x80;
    private const uint SoftPurgeBit = 0x100;
    private const uint SecondsMask = ~(VersionMask | RevalidationBit | SoftPurgeBit);

    private readonly uint _bits;

    private Ttl(uint bits) => _bits = bits;

    public bool IsDefault => _bits == 0;

    public bool IsRemoval => _bits == SoftPurgeBit;

    /// <summary>Whether it gives a lifetime, or says that there is none.</summary>
    public bool IsKnown => (_bits & SecondsMask) != 0;

    public bool IsUncacheable => (int)_bits < 0;

    public bool IsStored => IsKnown && !IsUncacheable;

    public double Seconds => Math.Max(0, BitConverter.UInt32BitsToSingle(_bits & SecondsMask));

    /// <summary>It changes with each purge of the object. A copy of another version cannot be served.</summary>
    public byte Version => (byte)(_bits & VersionMask);

    /// <summary>Whether a copy of another version counts as stale, and not as removed.</summary>
    public bool WasPurgedSoftly => (_bits & SoftPurgeBit) != 0;

    /// <summary>The request takes no copy without the origin's word.</summary>
    public bool MustRevalidate => (_bits & RevalidationBit) != 0;

    /// <summary>A response that is never fresh is never a hit, like one that is not stored.</summary>
    public static Ttl Of(double seconds) => (float)seconds > 0 ? FromSeconds((float)seconds) : Uncacheable;

    /// <summary>For a response that is known to have been stored, even with no lifetime left.</summary>
    public static Ttl OfStored(double seconds) => seconds > 0 ? Of(seconds) : NeverFresh;

    /// <summary>Versions repeat, so a copy that has slept through exactly 127 purges is taken for current.</summary>
    public Ttl AfterPurges(long count, bool isLastSoft = false)
    {
        if (count == 0)
            return this;
        var version = (uint)(1 + ((count - 1) % VersionMask));
        return new Ttl(_bits | version | (isLastSoft ? SoftPurgeBit : 0));
    }

    public Ttl Revalidated() => new(_bits | RevalidationBit);

    private static Ttl FromSeconds(float seconds)
    {
        const uint HalfOfLastPlace = SoftPurgeBit;
        return new Ttl((BitConverter.SingleToUInt32Bits(seconds) + HalfOfLastPlace) & SecondsMask);
    }
}
