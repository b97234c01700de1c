namespace HierCache.Workloads;

/// <summary>What an access log says of the caching of some of its requests.</summary>
internal sealed record LoggedCaching
{
    public long Requests { get; set; }

    /// <summary>Those that may be stored, though neither the log nor a route says how long.</summary>
    public long WithoutLifetime { get; set; }

    /// <summary>Those that no cache may store.</summary>
    public long Uncacheable { get; set; }

    /// <summary>Whether it says of any what its own cache did.</summary>
    public bool HasResults { get; set; }

    /// <summary>Those that its cache answered without asking the origin.</summary>
    public long Hits { get; set; }

    /// <summary>Those for which its cache had a stale copy.</summary>
    public long Expired { get; set; }

    public void Add(in Access access)
    {
        if (access.Portion.IsExtra)
            return;

        Requests++;
        WithoutLifetime += access.Ttl.IsKnown ? 0 : 1;
        Uncacheable += access.Ttl.IsUncacheable ? 1 : 0;
        HasResults |= access.Result != LoggedResult.Unknown;
        Hits += access.Result == LoggedResult.Hit ? 1 : 0;
        Expired += access.Result == LoggedResult.Expired ? 1 : 0;
    }
}
