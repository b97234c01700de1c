namespace HierCache.Caching.Topology;

/// <summary>Links that are alike: <c>Count</c> side by side, each made of <c>Length</c> in a row.</summary>
internal sealed record LinkGroup(string Name, int Count, Link Link, int Length = 1)
{
    public double Delay => Link.Delay * Length;

    /// <summary>
    /// Seconds for each byte to cross an M/D/1 queue at this load, as in Rodriguez et al., section III-B.
    /// Infinite at a load of 1 or more.
    /// </summary>
    public double SecondsPerByte(double load) =>
        load >= 1 ? double.PositiveInfinity : (1 - (load / 2)) / (Link.Bandwidth * (1 - load));
}
