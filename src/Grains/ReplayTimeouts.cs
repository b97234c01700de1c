namespace HierCache.Grains;

/// <summary>The timeouts of the replay protocol. None of them can change a count.</summary>
internal sealed record ReplayTimeouts
{
    /// <summary>How long a stream event may take before it is fetched by a call.</summary>
    public TimeSpan StreamTimeout { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>How long a run outlives the last call from its console.</summary>
    public TimeSpan Lease { get; init; } = TimeSpan.FromSeconds(20);
}
