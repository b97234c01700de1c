namespace HierCache.Benchmarks.Faults;

/// <summary>Prints what is done to the cluster, with times that can be matched against the silos' logs.</summary>
internal sealed class Timeline
{
    private volatile string _latest = "starting";

    public string Latest => _latest;

    public static string Stamp(string text) => $"{DateTime.UtcNow:HH:mm:ss.fff} {text}";

    public void Announce(string phase)
    {
        _latest = phase;
        Console.Error.WriteLine(Stamp(phase));
    }
}
