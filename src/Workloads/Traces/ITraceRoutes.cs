namespace HierCache.Workloads.Traces;

/// <summary>A scenario's routes, as the reader of a trace needs them.</summary>
internal interface ITraceRoutes
{
    /// <summary>Equal for routes that treat every request alike.</summary>
    string Identity { get; }

    /// <summary>The request headers that they go by, in lower case.</summary>
    IReadOnlyList<string> Headers { get; }

    bool GivesTtls { get; }

    ITraceRouter Open(Traits traits);
}

/// <summary>Applies routes to the entries of one pass over a trace.</summary>
internal interface ITraceRouter
{
    /// <summary>The rules that the entries so far did not say enough for.</summary>
    IEnumerable<string> Warnings { get; }

    /// <summary>Gives the entry its route's key and time to live.</summary>
    /// <returns>The key of its URL alone, by which a purge finds it.</returns>
    ulong Apply(ref Entry entry);
}
