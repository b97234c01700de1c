using System.Collections.Concurrent;
using HierCache.Proxy;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy;

/// <summary>
/// Mixes users, cookies, variants, purges, slow clients and faults at random. Every body says whom it was made for, and
/// its client checks that. The seed fixes each client's choices, and threads decide how they interleave.
/// </summary>
public sealed class NoWrongAnswerTests : IDisposable
{
    private const int Clients = 12;
    private const int RequestsPerClient = 80;
    private const int Pages = 14;

    private static readonly string[] Placements = ["lce", "lcd", "mcd", "prob", "filter", "opt"];
    private static readonly string[] Lookups = ["query", "hash"];

    // What a page says of itself, and whether it differs for each user.
    private static readonly (string Field, bool IsPersonal)[] Kinds =
    [
        ("Cache-Control: max-age=3", false),
        ("Cache-Control: max-age=1, stale-while-revalidate=5, stale-if-error=50", false),
        ("Cache-Control: private, max-age=100", true),
        ("Cache-Control: max-age=0", true),
        ("Server: says nothing", true),
        ("Cache-Control: no-cache", true),
        ("Cache-Control: public, max-age=100", true),
    ];

    private readonly int[] _versions = new int[Pages];
    private readonly int[] _purgedUpTo = new int[Pages];
    private readonly ConcurrentDictionary<string, int> _results = [];
    private readonly Scratch _scratch = new();
    private FakeSite _site;

    public static MatrixTheoryData<int, string> Seeds => new([.. Enumerable.Range(1, 12)], ["memory", "disk"]);

    public void Dispose() => _scratch.Dispose();

    [Theory, MemberData(nameof(Seeds))]
    public async Task No_client_gets_a_body_that_was_not_meant_for_it_or_a_cut_one_that_looks_whole(
        int seed,
        string storage
    )
    {
        var scenario = $$"""
            levels:
              - name: edge
                caches: 2
                capacity: 300kB
                storage: {{(seed % 2 == 0 ? storage : "memory")}}
                cooperation: { lookup: {{Lookups[seed / 7]}} }
              - { name: root, capacity: 1MB, storage: {{storage}} }
            placement: {{Placements[seed % Placements.Length]}}
            """;
        _site = new FakeSite(scenario, silos: 1 + (seed % 3), WithSmallLimits, dataFolder: _scratch.Folder);
        _site.Travel = async () => await Task.Yield();
        _site.Origin.AnswersLater(seen => AnswerAsync(seen, new Random(HashCode(seed, seen))));

        await Task.WhenAll(
            Enumerable
                .Range(0, Clients)
                .Select(client => Task.Run(() => BrowseAsync(new Random((seed * 100) + client))))
        );

        await _site.AssertNoBodyLeaksAsync();
        await Task.WhenAll(_site.Silos.Select(silo => silo.StopAsync(isKilled: false)));
        Assert.DoesNotContain(_site.Warnings, warning => warning.Contains("counts as a miss"));
        Assert.Superset(new HashSet<string> { "hit", "whole", "broken", "failed" }, _results.Keys.ToHashSet());
    }

    private static ProxySettings WithSmallLimits(ProxySettings settings) =>
        settings with
        {
            MaxObjectSize = 100_000,
            MaxInFlight = 400_000,
        };

    private static int HashCode(int seed, Seen seen) =>
        (seed * 1_000_003) + (PageOf(seen.Target) * 10_007) + seen.Number;

    private static int PageOf(string target) => int.Parse(target[1..]);

    private static string UserShown(int page, string cookie) => Kinds[page % Kinds.Length].IsPersonal ? cookie : null;

    // Half of the pages are larger than a block, and some larger than the limit.
    private static string BodyOf(int page, int version, string user, string language)
    {
        var line = $"{version} {page} {user} {language}\n";
        var lines = page < Pages / 2 ? 3 : 1000 + (version % 3 * 4000);
        return string.Concat(Enumerable.Repeat(line, lines));
    }

    private static async Task SendAsync(SlowBody body, string text, Random random)
    {
        var breaksAt = random.Next(8) == 0 ? random.Next(text.Length) : text.Length;
        var sent = 0;
        while (sent < breaksAt)
        {
            var count = Math.Min(breaksAt - sent, random.Next(1, 40_000));
            await Task.Yield();
            if (!await body.SendAsync(text.Substring(sent, count)))
                break;
            sent += count;
        }

        if (sent < text.Length)
            body.Break();
        else
            body.End();
    }

    private async Task<HttpResponseMessage> AnswerAsync(Seen seen, Random random)
    {
        var page = PageOf(seen.Target);
        var version = Volatile.Read(ref _versions[page]);
        await Task.Yield();
        switch (random.Next(20))
        {
            case 0:
                throw FakeOrigin.Refused();
            case 1:
                return FakeOrigin.Status(503, "down");
        }

        // Like many real origins, it gives every user's page the same validators.
        var tag = $"\"{version}\"";
        var control = Kinds[page % Kinds.Length].Field;
        var vary = control.Contains("public") ? "Vary: Accept-Language, Cookie" : "Vary: Accept-Language";
        string[] fields = [control, vary, $"ETag: {tag}", $"Last-Modified: {_site.DateAgo(50)}"];
        if (seen["If-None-Match"] == tag)
            return FakeOrigin.Status(304, "", fields);

        var text = BodyOf(page, version, UserShown(page, seen["Cookie"]), seen["Accept-Language"]);
        var body = new SlowBody();
        var response = body.Response(random.Next(2) == 0 ? text.Length : null, fields);
        _ = SendAsync(body, seen.Method == "HEAD" ? "" : text, random);
        return response;
    }

    private async Task BrowseAsync(Random random)
    {
        for (var count = 0; count < RequestsPerClient; count++)
        {
            var page = random.Next(random.Next(2) == 0 ? 2 : Pages);
            var action = random.Next(25);
            if (action == 0)
                await ChangeAsync(page);
            else if (action == 1)
                _site.Wait(0.5);
            else if (action == 2)
                await _site.Open(random.Next(2) == 0 ? "GET" : "HEAD", $"/{page}", random.Next(2)).LeaveAsync();
            else
                await ReadAsync(page, random);
        }
    }

    private async Task ChangeAsync(int page)
    {
        var version = Interlocked.Increment(ref _versions[page]);
        await _site.PurgeAsync($"/{page}", isPrefix: version % 2 == 0);
        lock (_purgedUpTo)
            _purgedUpTo[page] = Math.Max(_purgedUpTo[page], version);
    }

    private async Task ReadAsync(int page, Random random)
    {
        string[] cookies = [null, "alice", "bob"];
        var cookie = cookies[random.Next(cookies.Length)];
        var language = random.Next(2) == 0 ? "de" : "fr";
        string[] fields = cookie is null
            ? [$"Accept-Language: {language}"]
            : [$"Accept-Language: {language}", $"Cookie: {cookie}"];
        var oldestAllowed = Volatile.Read(ref _purgedUpTo[page]);

        var client = _site.Open("GET", $"/{page}", random.Next(2), fields);
        if (random.Next(10) == 0)
            await Task.Delay(2);
        var got = await client.ReadAllAsync();

        if (got.Status != 200)
        {
            Assert.InRange(got.Status, 502, 504);
            _results["failed"] = 1;
            return;
        }

        var version = int.Parse(got["ETag"].Trim('"'));
        var meant = BodyOf(page, version, UserShown(page, cookie), language);
        var context = $"page {page} for {cookie} in {language}: {got.Body.Split('\n')[0]} ({got.CacheStatus})";
        Assert.True(version >= oldestAllowed, $"purged up to {oldestAllowed}, {context}");
        Assert.True(got.IsBroken ? meant.StartsWith(got.Body, StringComparison.Ordinal) : meant == got.Body, context);
        _results[got.IsBroken ? "broken" : "whole"] = 1;
        if (got.CacheStatus.Contains("; hit"))
            _results["hit"] = 1;
    }
}
