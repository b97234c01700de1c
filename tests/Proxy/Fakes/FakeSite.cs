using System.Diagnostics;
using System.Diagnostics.Metrics;
using HierCache.Caching;
using HierCache.Client.Serving;
using HierCache.Proxy;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Tree;
using HierCache.Scenarios;
using Microsoft.Extensions.Logging.Testing;
using Microsoft.Extensions.Time.Testing;

namespace HierCache.Tests.Proxy.Fakes;

/// <summary>
/// The whole pipeline with a fake clock and origin, and no silo or socket. Cache n lives on silo n modulo their number.
/// </summary>
internal sealed class FakeSite : IPurger
{
    public const string TwoEdges =
        "levels: [{ name: edge, caches: 2, capacity: 16MiB }, { name: root, capacity: 64MiB }]";

    /// <summary>Only a guard against a hang.</summary>
    public static readonly TimeSpan HangTimeout = TimeSpan.FromMinutes(1);

    private readonly List<Purge> _purges = [];

    public FakeSite(
        string scenario = TwoEdges,
        int silos = 1,
        Func<ProxySettings, ProxySettings> change = null,
        string accessLog = null,
        bool needsLeases = false,
        string dataFolder = null
    )
    {
        DataFolder = dataFolder;
        var design = DesignOf(scenario);
        var origins = new OriginMap(new Dictionary<string, Uri> { ["www.example"] = new(FakeOrigin.Address) });
        var settings = new ProxySettings("test", design, origins)
        {
            Http = Scenario.Read(ScenarioText.Parse(scenario), isServed: true).Http,
        };
        settings = change?.Invoke(settings) ?? settings;

        AccessLog = accessLog is null ? null : new AccessLog(accessLog, design.Tree, Log);
        Silos =
        [
            .. Enumerable.Range(0, silos).Select(index => new FakeSilo(this, index, settings, AccessLog, needsLeases)),
        ];
        foreach (var cache in design.Tree.Caches)
            HomeOf(cache.Id).Host(cache.Id);
    }

    public FakeTimeProvider Time { get; } = new(new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero));

    public FakeOrigin Origin { get; } = new();

    public FakeLogger Log { get; } = new();

    public AccessLog AccessLog { get; }

    public FakeSilo[] Silos { get; }

    /// <summary>For a scenario with disk caches. Each silo has a folder in it.</summary>
    public string DataFolder { get; }

    /// <summary>Awaited by every message between silos.</summary>
    public Func<Task> Travel { get; set; } = () => Task.CompletedTask;

    public IEnumerable<string> Warnings => Log.Collector.GetSnapshot().Select(record => record.Message);

    public static Design DesignOf(string scenario) =>
        ServedScenario.DesignOf(Scenario.Read(ScenarioText.Parse(scenario), isServed: true), CancellationToken.None);

    public static Purge PurgeOf(string target, bool isPrefix = false) =>
        Purge.OfUrl(CacheKey.Of("www.example", target), isPrefix);

    public static async Task Until(Func<bool> holds)
    {
        var waited = Stopwatch.StartNew();
        while (!holds())
        {
            Assert.True(waited.Elapsed < HangTimeout, "gave up waiting");
            await Task.Delay(1);
        }
    }

    public FakeSilo HomeOf(int cache) => Silos[cache % Silos.Length];

    /// <summary>Starts a new process in place of a silo that has stopped. It reads the journal first.</summary>
    public async Task StartAsync(int index, bool hasLostJournal = false)
    {
        var silo = new FakeSilo(this, index, Silos[index].Proxy.Settings, AccessLog, needsLease: false);
        Silos[index] = silo;
        var journal = PurgesAfter(0);
        var kept = hasLostJournal ? journal with { After = journal.End, Purges = [] } : journal;
        await silo.Applier.ApplyAsync(new JournalReply(kept.After, kept, Readers: []));
        foreach (var cache in silo.Proxy.Tree.Caches.Where(cache => HomeOf(cache.Id) == silo))
            silo.Host(cache.Id);
    }

    /// <summary>Makes a purge that reaches the journal, and no silo yet.</summary>
    public long Journal(Purge purge)
    {
        lock (_purges)
        {
            _purges.Add(purge);
            return _purges.Count;
        }
    }

    public void Wait(double seconds) => Time.Advance(TimeSpan.FromSeconds(seconds));

    public string DateAgo(double seconds) => Time.GetUtcNow().AddSeconds(-seconds).ToString("R");

    /// <summary>When it returns, the request has gone as far as it can without waiting.</summary>
    public FakeClient Open(string method, string target, int edge, params string[] fields) =>
        new FakeClient(method, target, edge, fields).Start(HomeOf(edge).Pipeline);

    public Task<Received> SendAsync(string method, string target, params string[] fields) =>
        Open(method, target, 0, fields).ReadAllAsync();

    public Task<Received> GetAsync(string target = "/", params string[] fields) => SendAsync("GET", target, fields);

    public Task<Received> GetAtAsync(int edge, string target = "/", params string[] fields) =>
        Open("GET", target, edge, fields).ReadAllAsync();

    public async Task<string> BodyAsync(string target = "/", params string[] fields) =>
        (await GetAsync(target, fields)).Body;

    /// <summary>So many requests at once, at two edges in turn.</summary>
    public Task<Received[]> Crowd(int clients, params string[] fields) =>
        Task.WhenAll(Enumerable.Range(0, clients).Select(client => GetAtAsync(client % 2, "/", fields)).ToList());

    public Task<PurgeResult> PurgeAsync(string target, bool isPrefix = false) => PurgeAsync(PurgeOf(target, isPrefix));

    /// <summary>
    /// Takes it to one silo after another. <see cref="FakeFleet"/> has the real protocol, for faults.
    /// </summary>
    public async Task<PurgeResult> PurgeAsync(Purge purge)
    {
        var number = Journal(purge);
        foreach (var silo in Silos)
        {
            await Travel();
            await silo.Applier.ApplyAsync(PurgesAfter(silo.Proxy.Purges.Applied));
        }

        var removed = Silos.Sum(silo => silo.Proxy.Purges.Find(number).Removed);
        return new PurgeResult(removed, Silos.Length, []);
    }

    public Task InvalidateAsync(Purge purge) => PurgeAsync(purge);

    public Explanation Explain(string target)
    {
        var key = CacheKey.Of("www.example", target);
        return Explanation.Merge(
            key,
            [.. Silos.Select(silo => Explanation.OfAsync(key, silo.Proxy, silo.Caches, silo.Self).Result)],
            []
        );
    }

    /// <summary>The first silo's counts that are not 0, as <c>name{label=value,...}</c>.</summary>
    public Dictionary<string, long> Metrics()
    {
        var counts = new Dictionary<string, long>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter == Silos[0].Meter)
                listener.EnableMeasurementEvents(instrument);
        };
        listener.SetMeasurementEventCallback<long>(
            (instrument, count, tags, _) =>
            {
                var labels = string.Join(',', tags.ToArray().Select(tag => $"{tag.Key}={tag.Value}"));
                if (count != 0)
                    counts[$"{instrument.Name["hiercache.".Length..]}{{{labels}}}"] = count;
            }
        );
        listener.Start();
        listener.RecordObservableInstruments();
        return counts;
    }

    /// <summary>Once nothing is under way, emptying the caches must free every body.</summary>
    public async Task AssertNoBodyLeaksAsync()
    {
        await Until(() =>
        {
            foreach (var cache in Silos.SelectMany(silo => silo.Caches).OfType<MemoryCache>())
                cache.PurgeWhere(_ => true);
            return Silos.All(silo => silo.Proxy.Memory.InFlight == 0);
        });
        Assert.DoesNotContain(Warnings, warning => warning.Contains("unexpected"));
    }

    private PurgePage PurgesAfter(long position)
    {
        lock (_purges)
            return new PurgePage(position, [.. _purges[(int)position..]], _purges.Count);
    }
}
