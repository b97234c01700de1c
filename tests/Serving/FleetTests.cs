using HierCache.Grains.Status;
using HierCache.Tests.Silo;

namespace HierCache.Tests.Serving;

/// <summary>Serving silos through faults and deploys, as real processes.</summary>
[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class FleetTests : IAsyncLifetime
{
    private const string Fresh = "Cache-Control: max-age=600";
    private const int WorkingSet = 60;

    private readonly Machine _machine = new();
    private readonly int _redisPort = Machine.FreePort();
    private string _cluster = "localhost";
    private string[] _options = [];
    private Origin _origin;

    public async ValueTask InitializeAsync()
    {
        _origin = await Origin.StartAsync();
        _machine.Variables["HIERCACHE_TOKEN"] = Site.Token;
    }

    public async ValueTask DisposeAsync()
    {
        _machine.Dispose();
        await _origin.DisposeAsync();
    }

    [Fact]
    public async Task A_silo_that_was_frozen_until_it_was_declared_dead_serves_no_purged_copy_and_joins_again_warm()
    {
        var (healthy, frozen) = await StartTwoAsync();
        var (purged, kept) = (_origin.Add(Fresh), _origin.Add(Fresh));
        await Task.WhenAll(frozen.Edge.GetAsync(purged), frozen.Edge.GetAsync(kept));

        frozen.Silo.Child.Signal("STOP");
        var purge = await _machine.RunAsync("purge", $"http://www.example{purged}", "--admin", healthy.Silo.Admin);
        Assert.Contains($"Silo {frozen.Silo.Address} did not answer", purge.Output);
        await UntilStatusAsync(healthy, status => status.Silos.Count == 1, "it is declared dead");

        // The request waits in the socket, and so is the first thing that the silo does.
        var waiting = frozen.Edge.BodyAsync(purged);
        frozen.Silo.Child.Signal("CONT");
        Assert.Equal("v2", await waiting);

        await frozen.Silo.Child.UntilItSays("in the cluster again");
        await Site.UntilSettled(healthy.Silo.Admin, caches: 3, Site.Token);
        Assert.Equal("edge-1; hit", (await frozen.Edge.GetAsync(kept))["Cache-Status"]);
        Assert.Equal(200, await PurgeAsync(healthy, kept));
        Assert.Equal("v2", await frozen.Edge.BodyAsync(kept));
    }

    [Fact]
    public async Task Hits_go_on_while_Redis_is_down_and_one_cluster_forms_when_it_is_back_empty()
    {
        var redis = await _machine.StartRedisAsync(_redisPort, "--appendonly", "no");
        _cluster = $"redis://127.0.0.1:{_redisPort}";
        var (one, other) = await StartTwoAsync();
        var page = _origin.Add(Fresh);
        await one.Edge.GetAsync(page);

        // The purge takes three seconds to fail, so two of them outlast any lease from Redis.
        redis.Signal("KILL");
        Assert.Equal((503, 503), (await PurgeAsync(one, "/other"), await PurgeAsync(other, "/other")));
        Assert.Contains("so purges fail", (await _machine.RunAsync("status", "--admin", one.Silo.Admin)).Errors);
        Assert.Equal(["v1", "v1"], [await one.Edge.BodyAsync(page), await other.Edge.BodyAsync(page)]);

        await _machine.StartRedisAsync(_redisPort, "--appendonly", "no");
        await Task.WhenAll(
            one.Silo.Child.UntilItSays("has begun anew"),
            other.Silo.Child.UntilItSays("has begun anew")
        );
        var newcomer = await StartAsync(edge: 0);
        await UntilStatusAsync(newcomer, status => status.Silos.Count == 3, "they are one cluster");
        Assert.Equal("v1", await other.Edge.BodyAsync(page));

        Assert.Equal(200, await PurgeAsync(newcomer, page));
        Assert.Equal(["v2", "v2"], [await one.Edge.BodyAsync(page), await other.Edge.BodyAsync(page)]);
        Assert.Contains("has lost the list of silos", one.Silo.Child.Errors + other.Silo.Child.Errors);
    }

    [Fact]
    public async Task A_deploy_of_another_capacity_stays_warm_and_lets_the_other_silo_s_requests_finish()
    {
        var old = await StartAsync(edge: 0);
        var objects = _origin.Add((context, _) => Origin.Send(context, BodyFor(context.Request.Path), Fresh));
        Assert.Equal(WorkingSet, await SweepAsync(old, objects));

        var next = await StartAsync(edge: 1, root: "80MiB");
        Assert.Equal(0, await SweepAsync(next, objects));
        await Site.UntilSettled(next.Silo.Admin, caches: 3, Site.Token);
        var status = await _machine.RunAsync("status", "--admin", next.Silo.Admin);
        Assert.Matches($@"levels\.root\.capacity\W+80MiB\W+{next.Silo.Address}", status.Output);

        // The old silo leads a fetch for a client that has left, and the new one waits for it.
        var gate = new TaskCompletionSource();
        var slow = _origin.AddAfter(gate.Task, Fresh);
        await LeaveAfterAskingAsync(old, slow);
        var waiting = next.Edge.BodyAsync(slow);
        old.Silo.Child.Signal("TERM");
        await UntilStatusAsync(next, HasAllCaches, "they have been handed over");
        gate.SetResult();

        Assert.Equal(("v1", 0), (await waiting, (await old.Silo.Child.EndAsync()).Code));
        Assert.Equal(0, await SweepAsync(next, objects));

        bool HasAllCaches(ClusterStatus now) => now.Caches.All(cache => cache.Silo == next.Silo.Address);
    }

    [Fact]
    public async Task A_silo_of_another_shape_says_so_and_is_purged_too_even_through_a_silo_that_serves_nothing()
    {
        var starting = _machine.StartSiloAsync("silo", "--cluster", _cluster);
        var members = await Task.WhenAll(StartAsync(edge: 0), StartAsync(edge: 0, edges: 3));
        var plain = await starting;
        await members[1].Silo.Child.UntilItSays("has a tree of another shape");
        var page = _origin.Add(Fresh);
        Assert.Equal(["v1", "v2"], [await members[0].Edge.BodyAsync(page), await members[1].Edge.BodyAsync(page)]);

        await Machine.UntilStatus(plain.Admin, status => status.Silos.Count == 3, "all have joined", Site.Token);
        var purge = await _machine.RunAsync("purge", $"http://www.example{page}", "--admin", plain.Admin);
        Assert.Equal("Purged. Copies removed: 4. Silos reached: 3.", purge.Output.Trim());
    }

    [Fact]
    public async Task Routes_and_purges_by_tag_work_across_silos()
    {
        _options = ["--set", "http.routes=[{ ttl: 1h, ignore: cookie, key: { ignoreQuery: utm, cookies: lang } }]"];
        var (one, other) = await StartTwoAsync();
        var page = _origin.Add("Surrogate-Key: p-1", "ETag: \"a\"");
        Assert.Equal("v1", await one.Edge.BodyAsync($"{page}?utm=1", "Cookie: lang=en; id=1"));
        await other.Edge.GetAsync($"{page}?utm=2", "Cookie: id=2; lang=en");
        await other.Edge.GetAsync($"{page}?utm=3", "Cookie: lang=fr");
        Assert.Equal((0, 1), (_origin.Seen($"{page}?utm=2"), _origin.Seen($"{page}?utm=3")));

        var explain = await _machine.RunAsync("explain", $"http://www.example{page}?utm=9", "--admin", one.Silo.Admin);
        Assert.Matches($@"Route: +http.routes.0\s+Key: +www.example{page}\s+Origin: .*\s+Tags: +p-1", explain.Output);

        var soft = await _machine.RunAsync("purge", "--soft", "--tag", "p-1", "--admin", one.Silo.Admin);
        Assert.StartsWith("Purged. Copies made stale: 5.", soft.Output);
        Assert.Contains("fwd=stale", (await other.Edge.GetAsync(page, "Cookie: lang=en"))["Cache-Status"]);
        await PurgeAsync(one, $"{page}?utm=4");
        Assert.DoesNotContain("fwd=stale", (await other.Edge.GetAsync(page, "Cookie: lang=fr"))["Cache-Status"]);
    }

    [Fact]
    public async Task A_purge_that_is_not_a_json_object_is_told_what_to_send()
    {
        var silo = await _machine.StartSiloAsync("serve", $"--origin={Edge.New().Url}", $"--listen={Edge.New().Url}");

        await AssertAnswerAsync("""{"tags":["a"]}""", "text/plain", 415, "Content-Type: application/json");
        await AssertAnswerAsync("""{"tags":"a"}""", "application/json", 400, "must be a JSON object");
        await AssertAnswerAsync("null", "application/json", 400, "must be a JSON object");
        await AssertAnswerAsync("""{"tags":["a"]}""", "application/json", 200, "removed");

        async Task AssertAnswerAsync(string body, string type, int status, string text)
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, $"{silo.Admin}/api/purge");
            request.Headers.Authorization = new("Bearer", Site.Token);
            request.Content = new StringContent(body, null, type);
            using var reply = await Machine.Http.SendAsync(request);
            Assert.Equal(status, (int)reply.StatusCode);
            Assert.Contains(text, await reply.Content.ReadAsStringAsync());
        }
    }

    // Every tenth is too large for one message between silos.
    private static string BodyFor(string path) => path.PadRight(path.EndsWith('0') ? 600_000 : 20_000, '.');

    private static async Task<int> PurgeAsync(Member member, string path) =>
        (await member.Edge.SendAsync("PURGE", path, $"Authorization: Bearer {Site.Token}")).Status;

    private static Task UntilStatusAsync(Member member, Func<ClusterStatus, bool> holds, string what) =>
        Machine.UntilStatus(member.Silo.Admin, holds, what, Site.Token);

    private async Task LeaveAfterAskingAsync(Member member, string path)
    {
        using var leaving = new CancellationTokenSource();
        using var request = new HttpRequestMessage(HttpMethod.Get, member.Edge.Url + path);
        request.Headers.Host = "www.example";
        var asking = Machine.Http.SendAsync(request, leaving.Token);
        await _origin.UntilSeen(path);
        await leaving.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => asking);
    }

    /// <summary>Reads more objects than an edge holds, and returns how many came from the origin.</summary>
    private async Task<int> SweepAsync(Member member, string objects)
    {
        var paths = Enumerable.Range(0, WorkingSet).Select(number => $"{objects}/{number}").ToList();
        var before = paths.Sum(_origin.Seen);
        foreach (var path in paths)
            Assert.Equal(BodyFor(path), await member.Edge.BodyAsync(path));
        return paths.Sum(_origin.Seen) - before;
    }

    private async Task<(Member, Member)> StartTwoAsync()
    {
        var members = await Task.WhenAll(StartAsync(edge: 0), StartAsync(edge: 1));
        await Site.UntilSettled(members[0].Silo.Admin, caches: 3, Site.Token);
        return (members[0], members[1]);
    }

    private async Task<Member> StartAsync(int edge, string root = "64MiB", int edges = 2)
    {
        var levels =
            $"levels: [{{ name: edge, caches: {edges}, capacity: 100kB }}, {{ name: root, capacity: {root} }}]";
        var listener = Edge.New();
        object[] options = ["--cluster", _cluster, "--origin", _origin.Url, "--listen", $"edge-{edge}={listener.Url}"];
        return new Member(
            listener,
            await _machine.StartSiloAsync(["serve", _machine.Scratch.Write(levels), .. options, .. _options])
        );
    }

    private sealed record Member(Edge Edge, SiloProcess Silo);
}
