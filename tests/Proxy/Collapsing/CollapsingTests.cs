using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Collapsing;

public class CollapsingTests
{
    private readonly FakeSite _site = new(silos: 3);

    private FakeOrigin Origin => _site.Origin;

    [Theory]
    [InlineData(FakeSite.TwoEdges)]
    [InlineData("levels: [{ name: edge, caches: 2, capacity: 1MiB, cooperation: { lookup: query } }]")]
    [InlineData("levels: [{ name: edge, caches: 2, capacity: 1MiB, cooperation: { lookup: hash } }]")]
    [InlineData("levels: [{ name: edge, caches: 2, capacity: 10B }, { name: root, capacity: 10B }]")]
    public async Task Misses_at_all_edges_make_one_fetch(string scenario)
    {
        var site = new FakeSite(scenario, silos: 3);
        var gate = site.Origin.Pause();
        var crowd = site.Crowd(40);
        gate.SetResult();
        Assert.All(await crowd, got => Assert.Equal("v1", got.Body));
        Assert.Equal(39, (await crowd).Count(got => got.CacheStatus.Contains("collapsed")));
        await site.AssertNoBodyLeaksAsync();
    }

    [Fact]
    public async Task Each_variant_is_fetched_once()
    {
        Origin.Answers(seen => FakeOrigin.Ok(seen["Accept-Language"], FakeOrigin.Fresh, "Vary: Accept-Language"));
        var gate = Origin.Pause();
        string[] languages = ["de", "fr", "it", "ja", "nl", "pt"];
        var crowds = Array.ConvertAll(languages, language => _site.Crowd(10, $"Accept-Language: {language}"));
        gate.SetResult();
        Assert.Equal(
            languages,
            (await Task.WhenAll(crowds)).Select(crowd => crowd.Select(got => got.Body).Distinct().Single())
        );
        Assert.Equal(6, Origin.Count);
    }

    [Fact]
    public async Task After_a_private_answer_the_waiters_go_together()
    {
        var first = new TaskCompletionSource();
        var rest = new TaskCompletionSource();
        Origin.AnswersLater(async seen =>
        {
            await (seen.Number == 1 ? first : rest).Task;
            return FakeOrigin.Ok($"v{seen.Number}", "Cache-Control: private");
        });
        var crowd = _site.Crowd(12);
        first.SetResult();
        await Origin.UntilCount(12);
        rest.SetResult();
        Assert.Distinct((await crowd).Select(got => got.Body));
    }

    [Theory]
    [InlineData(404, 5, 0, 1)]
    [InlineData(503, 5, 0, 1)]
    [InlineData(200, 1, 0, 1)]
    [InlineData(200, 2, 0, 10)]
    [InlineData(200, 2, 11, 1)]
    public async Task Only_repeated_unstorable_successes_turn_collapsing_off_and_briefly(
        int status,
        int times,
        int later,
        int fetches
    )
    {
        Origin.Answers(_ => FakeOrigin.Status(status, "not yet"));
        for (var count = 0; count < 2 * times; count++)
            await _site.GetAtAsync(count % 2);
        _site.Wait(later);
        Assert.Equal(fetches, await FetchesOfACrowdAsync());

        // A storable answer ends it.
        await _site.PurgeAsync("/");
        Assert.Equal(1, await FetchesOfACrowdAsync());
    }

    [Fact]
    public async Task Users_own_pages_do_not_turn_collapsing_off_for_others()
    {
        Origin.AnswersWith("Cache-Control: private");
        for (var count = 0; count < 6; count++)
            await _site.GetAtAsync(count % 2, "/", "Cookie: alice");
        Assert.Equal(1, await FetchesOfACrowdAsync());
    }

    [Theory]
    [InlineData(404)]
    [InlineData(503)]
    public async Task Those_who_waited_for_an_error_collapse_again(int status)
    {
        Origin.Answers(seen =>
            seen.Number == 1 ? FakeOrigin.Status(status, "not yet") : FakeOrigin.Ok("here", FakeOrigin.Fresh)
        );
        var gate = Origin.Pause();
        var crowd = _site.Crowd(20);
        gate.SetResult();
        Assert.Equal((19, 2), ((await crowd).Count(got => got.Body == "here"), Origin.Count));
    }

    [Fact]
    public async Task A_URL_that_is_purged_all_the_time_still_collapses()
    {
        var gates = new System.Collections.Concurrent.ConcurrentDictionary<int, TaskCompletionSource>();
        TaskCompletionSource Gate(int number) => gates.GetOrAdd(number, _ => new TaskCompletionSource());
        Origin.AnswersLater(async seen =>
        {
            await Gate(seen.Number).Task;
            return FakeOrigin.Ok($"v{seen.Number}", FakeOrigin.Fresh);
        });

        var before = _site.Crowd(10);
        await _site.PurgeAsync("/");
        var after = _site.Crowd(10);
        Gate(1).SetResult();
        await Origin.UntilCount(2);
        await _site.PurgeAsync("/");
        Gate(2).SetResult();
        Gate(3).SetResult();
        Gate(4).SetResult();

        Assert.All(await before, got => Assert.Equal("v1", got.Body));
        Assert.DoesNotContain(await after, got => got.Body == "v1");
        Assert.InRange(Origin.Count, 2, 3);
    }

    [Fact]
    public async Task A_stuck_body_is_given_up_for_newcomers_but_not_for_its_own_client()
    {
        var body = new SlowBody();
        Origin.Answers(seen =>
            seen.Number == 1 ? body.Response(4, FakeOrigin.Fresh) : FakeOrigin.Ok("new!", FakeOrigin.Fresh)
        );
        var first = _site.Open("GET", "/", edge: 0);
        await body.SendAsync("ol");
        await first.ReadSomeAsync();
        _site.Wait(6);
        Assert.All(await _site.Crowd(4), got => Assert.Equal("new!", got.Body));

        await body.SendAsync("d!");
        body.End();
        Assert.Equal(("old!", "new!", 2), ((await first.ReadAllAsync()).Body, await _site.BodyAsync(), Origin.Count));
    }

    [Fact]
    public async Task A_latecomer_does_not_share_the_timeout_of_a_stuck_request()
    {
        Origin.AnswersLater(seen =>
            seen.Number == 1
                ? new TaskCompletionSource<HttpResponseMessage>().Task
                : Task.FromResult(FakeOrigin.Ok("here", FakeOrigin.Fresh))
        );
        var early = _site.Crowd(4);
        _site.Wait(15);
        var late = _site.GetAsync();
        _site.Wait(5);
        Assert.Contains(await early, got => got.Status == 504);
        Assert.Equal(("here", 2), ((await late).Body, Origin.Count));
    }

    [Fact]
    public async Task Only_requests_that_wait_for_a_head_take_the_places_of_misses()
    {
        var site = new FakeSite(change: settings => settings with { MaxMisses = 2 });
        site.Origin.Answers(_ => new SlowBody().Response(length: null, "Cache-Control: no-store"));
        var open = Enumerable.Range(0, 4).Select(number => site.Open("GET", $"/events/{number}", edge: 0)).ToList();
        for (var number = 0; number < 4; number++)
        {
            var upload = new FakeClient("PUT", "/upload", edge: 0, []);
            upload.Upload(new System.IO.Pipelines.Pipe().Reader.AsStream());
            open.Add(upload.Start(site.Silos[0].Pipeline));
        }

        site.Origin.AnswersWith(FakeOrigin.Fresh);
        Assert.Equal(
            (200, 200),
            ((await site.GetAsync("/cached")).Status, (await site.SendAsync("POST", "/form")).Status)
        );

        var gate = site.Origin.Pause();
        var waiting = Task.WhenAll(site.Crowd(10), Task.WhenAll(site.GetAsync("/second")));
        var refused = await site.GetAsync("/third");
        Assert.Equal((503, "1"), (refused.Status, refused["Retry-After"]));
        Assert.Equal(
            (200, 200),
            (
                (await site.GetAsync("/cached")).Status,
                (await site.SendAsync("PURGE", "/x", "Authorization: Bearer token")).Status
            )
        );

        gate.SetResult();
        Assert.All((await waiting).SelectMany(crowd => crowd), got => Assert.Equal(200, got.Status));
        await Task.WhenAll(open.Select(client => client.LeaveAsync()));
    }

    private async Task<int> FetchesOfACrowdAsync()
    {
        var before = Origin.Count;
        Origin.AnswersWith(FakeOrigin.Fresh);
        var gate = Origin.Pause();
        var crowd = _site.Crowd(10);
        gate.SetResult();
        await crowd;
        return Origin.Count - before;
    }
}
