namespace HierCache.Caching;

/// <summary>What a policy needs beyond the requests themselves.</summary>
[Flags]
internal enum Requirement
{
    None = 0,

    /// <summary><see cref="Request.NextUse"/>, which only a replay can give.</summary>
    NextUse = 1,

    /// <summary>A delay or a bandwidth on the way to the origin.</summary>
    Links = 2,
}
