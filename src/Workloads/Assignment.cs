namespace HierCache.Workloads;

/// <summary>Which edge cache a request goes to.</summary>
internal enum Assignment
{
    Random,
    RoundRobin,

    /// <summary>Each client always asks the same edge.</summary>
    Client,

    /// <summary>By the site or data centre in the log.</summary>
    Edge,

    /// <summary>The first file to the first edge, and so on.</summary>
    File,
}
