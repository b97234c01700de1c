namespace HierCache.Benchmarks.Faults;

/// <summary>Asks the silos for objects, and judges every reply.</summary>
internal sealed class Clients(Cluster cluster, Catalog catalog, VersionFloors floors)
{
    // At most 600 requests a second in all.
    private const int ClientsPerSilo = 16;
    private static readonly TimeSpan RequestInterval = TimeSpan.FromMilliseconds(80);

    private readonly Violations _purged = new("Purged bodies");
    private readonly Violations _wrong = new("Wrong bodies");
    private readonly Violations _failed = new("Failed requests at healthy silos");
    private readonly Durations _atHealthySilos = new();
    private long _requests;
    private long _answeredByVictims;
    private long _failedAtVictims;
    private long _hits;
    private long _edgeMisses;

    /// <summary>Answered requests that their edge did not have.</summary>
    public long EdgeMisses => Interlocked.Read(ref _edgeMisses);

    /// <summary>Each silo has clients of its own, so a silent one does not slow the load on the others.</summary>
    public Task LoadAsync(Func<Random, int> pick, Random seeds, CancellationToken stop)
    {
        var silos = cluster.Silos.SelectMany(silo => Enumerable.Repeat(silo, ClientsPerSilo));
        return Task.WhenAll(silos.Select(silo => RunClientAsync(silo, pick, new Random(seeds.Next()), stop)));
    }

    /// <summary>Asks for every object once.</summary>
    public Task SweepAsync()
    {
        var options = new ParallelOptions { MaxDegreeOfParallelism = ClientsPerSilo };
        return Parallel.ForAsync(0, catalog.Count, options, async (id, _) =>
            await GetAsync(cluster.Silos[id % Cluster.Size], id)
        );
    }

    public async Task GetAsync(ServingSilo silo, int id)
    {
        // Read before the request begins: a purge that is acknowledged later does not bind it.
        var floor = floors.Of(id);
        var epoch = silo.Epoch;
        using var request = new HttpRequestMessage(HttpMethod.Get, silo.Url + Catalog.PathOf(id));
        request.Headers.Host = Catalog.Host;
        var reply = await Reply.ToAsync(request);

        var isHealthy = silo.IsHealthySince(epoch);
        Count(silo, reply, isHealthy);
        if (reply.Failure is null)
            CheckBody(silo, id, reply, floor);
        else if (isHealthy)
            _failed.Add(Describe(silo, id, reply, reply.Failure));
    }

    public void Report(Bench bench)
    {
        Bench.Report("Requests", $"{_requests:N0}, of which {100.0 * _hits / _requests:0.0}% were hits");
        Bench.Report("Requests at healthy silos", _atHealthySilos);
        Bench.Report("Requests at victims", $"{_answeredByVictims:N0} answered, {_failedAtVictims:N0} failed");
        _purged.Report(bench);
        _wrong.Report(bench);
        _failed.Report(bench);
    }

    private async Task RunClientAsync(ServingSilo silo, Func<Random, int> pick, Random random, CancellationToken stop)
    {
        // Keeps the clients from asking in step.
        await Task.Delay(RequestInterval * random.NextDouble(), CancellationToken.None);
        using var timer = new PeriodicTimer(RequestInterval);
        while (!stop.IsCancellationRequested)
        {
            await GetAsync(silo, pick(random));
            await timer.WaitForNextTickAsync(CancellationToken.None);
        }
    }

    private void Count(ServingSilo silo, Reply reply, bool isHealthy)
    {
        Interlocked.Increment(ref _requests);
        if (isHealthy)
            _atHealthySilos.Add(reply.Time, cluster.Timeline.Latest);
        else if (reply.Failure is null)
            Interlocked.Increment(ref _answeredByVictims);
        else
            Interlocked.Increment(ref _failedAtVictims);

        if (reply.Failure is not null)
            return;
        if (reply.CacheStatus.Contains("; hit", StringComparison.Ordinal))
            Interlocked.Increment(ref _hits);
        if (!reply.CacheStatus.Contains($"{silo.Edge}; hit", StringComparison.Ordinal))
            Interlocked.Increment(ref _edgeMisses);
    }

    private void CheckBody(ServingSilo silo, int id, Reply reply, int floor)
    {
        var version = catalog.Identify(id, reply.ETag, reply.Body);
        if (version is null)
            _wrong.Add(Describe(silo, id, reply, $"{reply.Body.Length} bytes with the ETag {reply.ETag}"));
        else if (version < floor)
            _purged.Add(Describe(silo, id, reply, $"version {version} after the purge for version {floor}"));
    }

    private string Describe(ServingSilo silo, int id, Reply reply, string problem) =>
        $"{silo.Name} {Catalog.PathOf(id)}: {problem}, in {reply.Time.TotalSeconds:0.00} s "
        + $"[{reply.CacheStatus}] ({cluster.Timeline.Latest})";
}
