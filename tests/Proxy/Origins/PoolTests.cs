using HierCache.Tests.Proxy.Fakes;
using HierCache.Tests.Proxy.Routing;

namespace HierCache.Tests.Proxy.Origins;

public class PoolTests
{
    private readonly Dictionary<string, string> _faults = [];
    private FakeSite _site;
    private int _targets;

    [Theory]
    [InlineData("round-robin", "babababa")]
    [InlineData("least-requests", "babababa")]
    [InlineData("first", "aaaaaaaa")]
    public async Task Healthy_servers_share_the_misses(string balance, string servers)
    {
        Start($"balance: {balance}");
        Assert.Equal(servers, await MissesAsync(8));
    }

    [Fact]
    public async Task The_server_with_fewer_waiting_requests_is_chosen()
    {
        Start("balance: least-requests");
        _faults["b"] = "hangs";
        _ = _site.GetAsync("/slow");
        Assert.Equal("aaaa", await MissesAsync(4));
    }

    [Fact]
    public async Task A_dead_server_fails_no_request_is_passed_over_and_is_tried_again_later()
    {
        Start("balance: first");
        _faults["a"] = "refuses";
        Assert.Equal("abbbb", await MissesAsync(4));
        Assert.Equal(
            1,
            _site
                .Metrics()
                .Keys.Count(metric =>
                    metric.StartsWith("origin.up", StringComparison.Ordinal) && metric.Contains("//b")
                )
        );

        _faults.Clear();
        _site.Wait(6);
        Assert.Equal("aa", await MissesAsync(2));
        Assert.Contains("origin http://a is up again", _site.Warnings);
    }

    [Theory]
    [InlineData("GET", "closes", 200, "ab")]
    [InlineData("DELETE", "closes", 200, "ab")]
    [InlineData("POST", "closes", 502, "a")]
    [InlineData("POST", "refuses", 200, "ab")]
    public async Task A_request_is_sent_to_a_second_server_only_if_that_is_safe(
        string method,
        string fault,
        int status,
        string servers
    )
    {
        Start("balance: first");
        _faults["a"] = fault;
        Assert.Equal((status, servers), ((await _site.SendAsync(method, "/")).Status, ServersAsked(0)));
    }

    [Fact]
    public async Task Health_checks_take_a_server_out_and_bring_it_back()
    {
        Start("balance: first, health: { path: /health, interval: 1s }");
        _faults["a"] = "is ill";
        await CheckAsync();
        Assert.Equal("a", await MissesAsync(1));
        await CheckAsync();
        await CheckAsync();
        _site.Wait(10);
        Assert.Equal("bb", await MissesAsync(2));

        _faults.Clear();
        await CheckAsync();
        Assert.Equal("a", await MissesAsync(1));
    }

    [Fact]
    public async Task While_the_origin_is_hung_stale_copies_come_at_once_and_one_request_probes_it()
    {
        _site = new FakeSite();
        _site.Origin.AnswersWith("Cache-Control: max-age=2");
        await _site.FetchesAfterAsync("/a", "/b", "/c");
        _site.Wait(3);
        var gate = _site.Origin.Pause();
        var first = _site.BodyAsync("/a");
        _site.Wait(21);
        Assert.Equal("v1", await first);

        var probing = _site.BodyAsync("/a");
        Assert.Equal(["v1", "v1"], [await _site.BodyAsync("/b"), await _site.BodyAsync("/c")]);
        _site.Wait(0.3);
        Assert.Equal(("v1", 5), (await probing, _site.Origin.Count));

        gate.SetResult();
        await FakeSite.Until(() => _site.Warnings.Any(warning => warning.Contains("is up again")));
        Assert.Equal("v2", await _site.BodyAsync("/b"));
        await _site.AssertNoBodyLeaksAsync();
    }

    [Fact]
    public async Task One_slow_URL_does_not_make_an_origin_that_answers_others_count_as_down()
    {
        Start("balance: first");
        _faults["a"] = "hangs";
        var slow = _site.GetAsync("/slow");
        _faults.Clear();
        _site.Wait(1);
        await MissesAsync(1);
        _site.Wait(20);
        Assert.Equal("b", (await slow).Body);
        Assert.Equal("a", await MissesAsync(1));
    }

    private void Start(string settings)
    {
        _site = RoutedSite.With(
            $"origins: {{ app: {{ servers: [http://a, http://b], {settings} }} }}, routes: [{{ origin: app }}]"
        );
        _site.Origin.AnswersLater(AnswerAsync);
    }

    private Task<HttpResponseMessage> AnswerAsync(Seen seen) =>
        _faults.GetValueOrDefault(seen.Server) switch
        {
            "refuses" => throw FakeOrigin.Refused(),
            "closes" => throw new HttpRequestException(HttpRequestError.ResponseEnded, "closed"),
            "hangs" => new TaskCompletionSource<HttpResponseMessage>().Task,
            "is ill" when seen.Target == "/health" => Task.FromResult(FakeOrigin.Status(503, "ill")),
            _ => Task.FromResult(FakeOrigin.Ok(seen.Server, FakeOrigin.Fresh)),
        };

    private Task CheckAsync()
    {
        _site.Wait(1);
        return _site.Silos[0].Proxy.HealthChecker.StartDue();
    }

    private string ServersAsked(int after) =>
        string.Concat(_site.Origin.Requests.Skip(after).Select(seen => seen.Server));

    /// <summary>Returns the servers that were asked, in order.</summary>
    private async Task<string> MissesAsync(int count)
    {
        var before = _site.Origin.Count;
        for (var miss = 0; miss < count; miss++)
            Assert.Equal(200, (await _site.GetAsync($"/{_targets++}")).Status);
        return ServersAsked(before);
    }
}
