using System.Runtime.CompilerServices;

namespace HierCache.Caching;

/// <summary>
/// How much of an object a request counts for. The default is one request for all of it. A range has a request for each
/// slice that it touches, of which all but the first are extra.
/// </summary>
internal readonly record struct Portion
{
    public const long MaxUnsent = int.MaxValue;

    private const uint ExtraBit = 1u << 31;

    private readonly uint _bits;

    /// <param name="unsent">The bytes that a cache stores, but that the client was not sent.</param>
    /// <param name="isExtra">Whether it adds only bytes to the request before it.</param>
    public Portion(long unsent, bool isExtra = false) =>
        _bits = (uint)Math.Clamp(unsent, 0, MaxUnsent) | (isExtra ? ExtraBit : 0);

    public bool IsExtra => _bits >= ExtraBit;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Traffic Of(long size) => new(1 - (_bits >> 31), size - (_bits & ~ExtraBit));
}
