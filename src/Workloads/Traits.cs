namespace HierCache.Workloads;

/// <summary>What a workload knows about its requests.</summary>
[Flags]
internal enum Traits
{
    None = 0,
    Sizes = 1,
    Times = 2,
    Clients = 4,

    /// <summary>It names the site or data centre that took each request.</summary>
    Sites = 8,

    /// <summary>Its sites are meant as edge caches, so requests go to them by default.</summary>
    Edges = 16,

    /// <summary>Its requests may have times to live.</summary>
    Ttls = 32,
}
