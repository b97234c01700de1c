namespace HierCache.Benchmarks.Faults;

/// <summary>Cuts a silo off from its peers and Redis, in both directions, but not from clients or the origin.</summary>
internal sealed class Firewall(Bench bench, Cluster cluster)
{
    /// <summary>
    /// Marks each connection within the cluster with the group of the silo that opens it, as all share one address.
    /// So it must precede the silos.
    /// </summary>
    public async Task InstallAsync()
    {
        await ApplyAsync(
            """
            add table inet soak
            add chain inet soak owners { type filter hook output priority 0; }
            add chain inet soak partition { type filter hook input priority 0; }
            """
        );
        var ports = string.Join(", ", cluster.Silos.Select(silo => silo.SiloPort).Append(cluster.RedisPort));
        foreach (var group in cluster.Silos.Select(silo => silo.Group))
            await ApplyAsync(
                $"add rule inet soak owners meta skgid {group} tcp dport {{ {ports} }} ct mark set {group}"
            );
    }

    // Packets are dropped on arrival, so that their sender sees silence and no error.
    public Task CutOffAsync(ServingSilo silo) =>
        ApplyAsync(
            $"""
            add rule inet soak partition ct mark {silo.Group} drop
            add rule inet soak partition tcp dport {silo.SiloPort} drop
            add rule inet soak partition tcp sport {silo.SiloPort} drop
            """
        );

    public Task HealAsync() => ApplyAsync("flush chain inet soak partition");

    private async Task ApplyAsync(string commands) =>
        await bench.RunAsync("nft", "-f", bench.Write("rules.nft", commands + "\n"));
}
