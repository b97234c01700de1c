namespace HierCache.Benchmarks.Faults;

/// <summary>One <c>hiercache serve</c>, with a listener for one edge. It keeps its ports across restarts.</summary>
internal sealed class ServingSilo
{
    private const int FirstGroup = 61_000;

    // Odd while the silo is the victim of a fault.
    private int _epoch;

    /// <summary><paramref name="ownGroup"/> runs it under <see cref="Group"/>, which needs root.</summary>
    public ServingSilo(Bench bench, int index, string[] options, bool ownGroup)
    {
        Name = $"silo-{index}";
        Edge = $"edge-{index}";
        Group = FirstGroup + index;
        string[] group = ownGroup ? ["setpriv", $"--regid={Group}", "--clear-groups"] : [];
        string[] http = [$"--listen={Edge}={Url}", $"--admin={Admin}"];
        string[] ports = [$"--silo-port={SiloPort}", $"--gateway-port={Ports.Next()}"];
        var serve = Bench.HierCache(["serve", .. options, .. http, .. ports]);
        Server = new Server(bench, Name, [.. group, "env", $"HIERCACHE_TOKEN={AdminClient.Token}", .. serve]);
    }

    public string Name { get; }

    public string Edge { get; }

    /// <summary>The group id by which a firewall knows the connections that this silo opens.</summary>
    public int Group { get; }

    public string Url { get; } = $"http://127.0.0.1:{Ports.Next()}";

    public string Admin { get; } = $"http://127.0.0.1:{Ports.Next()}";

    public int SiloPort { get; } = Ports.Next();

    public Server Server { get; }

    /// <summary>Read before a request, for <see cref="IsHealthySince"/>.</summary>
    public int Epoch => Volatile.Read(ref _epoch);

    public bool IsHealthySince(int epoch) => epoch % 2 == 0 && epoch == Epoch;

    public void MarkVictim() => Volatile.Write(ref _epoch, Epoch | 1);

    public void MarkHealthy() => Volatile.Write(ref _epoch, Epoch + Epoch % 2);
}
