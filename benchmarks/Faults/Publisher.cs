namespace HierCache.Benchmarks.Faults;

/// <summary>Changes objects at the origin, and purges them through any silo, healthy or not.</summary>
internal sealed class Publisher(Cluster cluster, Catalog catalog, Origin origin, VersionFloors floors, Clients clients)
{
    private const double PrefixShare = 0.05;
    private const double RacingShare = 0.25;

    private static readonly TimeSpan PurgeInterval = TimeSpan.FromMilliseconds(250);

    private readonly Durations _acknowledged = new();
    private readonly Durations _refused = new();
    private readonly Durations _acknowledgedByVictims = new();
    private readonly Durations _refusedByVictims = new();

    private enum PurgeKind
    {
        Method,
        ApiUrl,
        ApiPrefix,
    }

    /// <summary>Purges do not wait for each other, because one can take as long as a fault.</summary>
    public async Task RunAsync(Func<Random, int> pick, Random random, CancellationToken stop)
    {
        var purges = new List<Task>();
        while (!stop.IsCancellationRequested)
        {
            var silo = cluster.Silos[random.Next(Cluster.Size)];
            var id = random.NextDouble() < RacingShare ? origin.LatestSlow : pick(random);
            purges.Add(PublishAsync(silo, id, PickKind(random)));
            await Task.Delay(PurgeInterval, CancellationToken.None);
        }

        await Task.WhenAll(purges);
    }

    public void Report()
    {
        Bench.Report("Purges acknowledged by healthy silos", _acknowledged);
        Bench.Report("Purges refused by healthy silos", _refused);
        Bench.Report("Purges acknowledged by victims", _acknowledgedByVictims);
        Bench.Report("Purges refused or unanswered by victims", _refusedByVictims);
    }

    private static PurgeKind PickKind(Random random) =>
        random.NextDouble() switch
        {
            < PrefixShare => PurgeKind.ApiPrefix,
            < 0.5 => PurgeKind.ApiUrl,
            _ => PurgeKind.Method,
        };

    private static Task<Reply> PurgeAsync(ServingSilo silo, int id, PurgeKind kind) =>
        kind switch
        {
            PurgeKind.Method => AdminClient.PurgeByMethodAsync(silo, Catalog.PathOf(id)),
            PurgeKind.ApiUrl => AdminClient.PurgeByApiAsync(silo, Catalog.PathOf(id), prefix: false),
            _ => AdminClient.PurgeByApiAsync(silo, Catalog.FolderOf(id), prefix: true),
        };

    private async Task PublishAsync(ServingSilo silo, int id, PurgeKind kind)
    {
        var objects = kind == PurgeKind.ApiPrefix ? catalog.InFolderOf(id) : [id];
        var versions = Array.ConvertAll(objects, catalog.Change);
        var epoch = silo.Epoch;
        var reply = await PurgeAsync(silo, id, kind);

        var isHealthy = silo.IsHealthySince(epoch);
        if (reply.Failure is not null)
        {
            var refused = isHealthy ? _refused : _refusedByVictims;
            refused.Add(reply.Time, $"{reply.Failure}; {cluster.Timeline.Latest}");
            return;
        }

        var acknowledged = isHealthy ? _acknowledged : _acknowledgedByVictims;
        acknowledged.Add(reply.Time, cluster.Timeline.Latest);
        foreach (var (changed, version) in objects.Zip(versions))
            floors.Raise(changed, version);

        // At a frozen silo this request waits in the socket, and is among the first to be served as it thaws.
        await Task.WhenAll(cluster.Silos.Select(each => clients.GetAsync(each, id)));
    }
}
