namespace HierCache.Silo.Clustering;

/// <summary>The contents of <c>silos.json</c>. The names of these properties, and of a row's, are its format.</summary>
internal sealed record SiloTable(int Version, List<SiloRow> Rows);

/// <summary>
/// One silo. <c>Alive</c> is its last heartbeat, and <c>Suspectors</c> has the time at which each other silo last voted
/// it dead.
/// </summary>
internal sealed record SiloRow(
    string Address,
    SiloStatus Status,
    int GatewayPort,
    string Name,
    DateTime Started,
    DateTime Alive,
    Dictionary<string, DateTime> Suspectors,
    int Version
);
