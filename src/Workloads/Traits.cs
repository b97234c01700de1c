namespace HierCache.Workloads;

/// <summary>What a workload knows about its requests.</summary>
[Flags]
internal enum Traits
{
    None = 0,
    Sizes = 1,
    Times = 2,
    Clients = 4,

    /// <summary>It names the site or data centre that took each request, which is then its edge by default.</summary>
    Sites = 8,

    /// <summary>It is an access log: it has statuses, and its sizes are what was sent.</summary>
    Responses = 16,

    /// <summary>Its requests may have times to live.</summary>
    Ttls = 32,

    /// <summary>It has a column for the range of a partial response.</summary>
    Ranges = 64,
}
