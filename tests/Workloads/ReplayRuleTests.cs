using System.Text;
using HierCache.Analysis.Traces;
using HierCache.Simulation.Results;
using HierCache.Workloads.Traces;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Tests.Workloads;

public class ReplayRuleTests : TraceTestBase
{
    private const string OneCache = "levels: [{ name: edge, capacity: 1GB }]";

    [Theory]
    [InlineData("bytes=0-99", 0, 100, 0)]
    [InlineData("bytes 100-199/500", 100, 100, 500)]
    [InlineData("bytes=5-9, 20-29", 5, 5, 0)]
    [InlineData("bytes=7-", 7, LoggedRange.ToEnd, 0)]
    [InlineData("bytes=-500", 0, 0, 0)]
    [InlineData("bytes=9-1", 0, 0, 0)]
    [InlineData("bytes=99999999999999999999-", 0, 0, 0)]
    [InlineData("-", 0, 0, 0)]
    public void A_range_is_read_from_either_field(string text, long start, long length, long total) =>
        Assert.Equal(new LoggedRange(start, length, total), LoggedRange.Parse(Encoding.ASCII.GetBytes(text)));

    [Theory]
    [InlineData("grow", 2, 900)]
    [InlineData("keep", 3, 10)]
    [InlineData("refetch", 1, 500)]
    public void One_aborted_download_fixes_the_size_only_where_copies_cannot_grow(string rule, int hits, long held)
    {
        int[] sizes = [10, 900, 900, 500];
        var log = Scratch.Write(string.Concat(sizes.Select(size => Common(200, size))));
        var result = Replays.Run(OneCache, $"workload.trace='{log}'", $"workload.sizeChange={rule}");
        Assert.Equal((hits, held), (result.Hits, result.Levels[0].HeldBytes));
        Assert.Equal(2, Replays.Run(OneCache, $"workload.trace='{log}'").Hits);
    }

    [Fact]
    public void Ranges_that_the_log_does_not_place_count_at_the_bytes_sent_with_a_warning()
    {
        var result = Run(Common(206, 100), Common(206, 50), Common(206, 200));
        Assert.Equal((3, 350, 1), (result.Requests, result.Bytes, result.Hits));
        Assert.Contains("3 responses are partial", Assert.Single(result.Warnings));
        Assert.Equal(1, result.Input.WithoutLifetime);
    }

    [Theory]
    [InlineData("random")]
    [InlineData("round-robin")]
    public void A_range_is_one_request_at_one_edge_and_misses_if_any_of_its_slices_does(string assign)
    {
        string[] lines = [Sliced(0, 99_999), Sliced(50_000, 249_999), Sliced(120_000, 120_009), Sliced(0, 249_999)];
        string[] changes = [$"workload.trace='{Scratch.Write(string.Concat(lines))}'", "http.slice=100kB"];
        var result = Replays.Run(OneCache, changes);
        Assert.Equal((4, 550_010, 2), (result.Requests, result.Bytes, result.Hits));
        Assert.Equal((150_000, 250_000), (result.Origin.Bytes - 100_000, result.Levels[0].HeldBytes));

        var spread = Replays.Run(OneCache, [.. changes, "levels.edge.caches=50", $"workload.assign={assign}"]);
        Assert.All(spread.Caches, cache => Assert.Equal(cache.Requests > 0, cache.Bytes > 0));

        var whole = Replays.Run(OneCache, [changes[0], "http.slice=none"]);
        Assert.Equal((3, 250_000), (whole.Hits, whole.Levels[0].HeldBytes));
    }

    [Fact]
    public void A_log_of_release_0_1_opens_alone_or_followed_by_newer_lines_and_counts_what_was_not_stored()
    {
        const string Old = """
            {"time":1,"client":"c","method":"GET","host":"h","url":"/a","status":200,"bytes":5,"objectSize":900,"edge":"edge-0","cacheStatus":"edge-0; fwd=uri-miss"}
            {"time":2,"client":"c","method":"GET","host":"h","url":"/a","status":200,"bytes":5,"objectSize":900,"edge":"edge-0","cacheStatus":"edge-0; hit"}
            {"time":3,"client":null,"method":"GET","host":"h","url":"/b","status":200,"bytes":5,"objectSize":0,"edge":"edge-0","cacheStatus":null}
            {"time":4,"client":"c","method":"GET","host":"h","url":"/b","status":200,"bytes":5,"objectSize":0,"edge":"edge-0","cacheStatus":"edge-0; fwd=uri-miss"}

            """;
        var alone = Run(Old);
        Assert.Equal(
            (4, 1, 0.25, 0.5),
            (alone.Requests, alone.Hits, alone.Input.LoggedHitRatio, alone.Input.WithoutLifetime)
        );

        var mixed = Run(Old, Served(10, "\"lifetime\":5"), Served(14, "\"lifetime\":5"), Served(16, "\"lifetime\":5"));
        Assert.Equal((7, 2), (mixed.Requests, mixed.Hits));
    }

    [Fact]
    public void The_logged_hit_ratio_is_of_all_requests_and_only_a_route_that_says_so_overrules_the_log()
    {
        string[] statuses = ["MISS", "HIT", "-", "BYPASS"];
        var rows = statuses.Select((status, time) => $"{1_700_000_000 + time},/a,200,10,{status}\n");
        var trace =
            $"workload.trace='{Scratch.Write(string.Concat(rows.Prepend("time,url,status,bytes,cache_status\n")))}'";
        var result = Replays.Run(OneCache, trace, "http.routes=[{ ttl: 1h }]");
        Assert.Equal((0.25, 0.25, 2), (result.Input.LoggedHitRatio, result.Input.Uncacheable, result.Hits));

        var overruled = Replays.Run(OneCache, trace, "http.routes=[{ ttl: 1h, ignore: response-cache-control }]");
        Assert.Equal(3, overruled.Hits);
        Assert.DoesNotContain(overruled.Warnings, warning => warning.Contains("not applied"));
    }

    [Fact]
    public void A_route_gives_a_lifetime_only_where_the_origin_stated_none()
    {
        const string Route = "http.routes=[{ ttl: 1h }]";
        var stated = Scratch.Write(Served(0, "\"lifetime\":5") + Served(60, "\"lifetime\":5"));
        var unstated = Scratch.Write(Served(0, "\"takesTtl\":true") + Served(60, "\"takesTtl\":true"));
        Assert.Equal(0, Replays.Run(OneCache, $"workload.trace='{stated}'", Route).Hits);
        Assert.Equal(0, Replays.Run(OneCache, $"workload.trace='{unstated}'").Hits);
        Assert.Equal(1, Replays.Run(OneCache, $"workload.trace='{unstated}'", Route).Hits);
    }

    [Fact]
    public void A_purge_that_two_silos_log_counts_once_and_the_limit_of_analyze_is_that_of_an_unlimited_cache()
    {
        const string Fresh = "\"lifetime\":100";
        const string Purge = "\"purge\":{\"number\":7,\"kind\":\"url\",\"soft\":false}";
        string[] lines =
        [
            Served(0, Fresh),
            Served(1, Purge),
            Served(2, Fresh),
            Served(3, Purge),
            Served(4, Fresh),
            Served(200, Fresh),
        ];
        var result = Run(lines);
        Assert.Equal((4, 1, 2), (result.Requests, result.Hits, result.Input.Skipped["purge"]));
        Assert.Empty(result.Warnings);

        var source = new TraceSource([new TraceFile(Scratch.Write(string.Concat(lines)))], new TraceOptions());
        Assert.Equal(result.HitRatio, TraceAnalysis.Of(source, maxObjects: 100, null, Replays.Cancel).BestHitRatio);
    }

    [Theory]
    [InlineData("url", "/c", false, 0)]
    [InlineData("prefix", "/", false, 0)]
    [InlineData("tag", "news", false, 0)]
    [InlineData("prefix", "/cc", false, 3)]
    [InlineData("tag", "sport", false, 3)]
    [InlineData("url", "/c", true, 3)]
    public void A_hard_purge_frees_every_slice_at_every_level(string kind, string target, bool isSoft, int left)
    {
        var purge = $$"""
            "purge":{"number":1,"kind":"{{kind}}","soft":{{(isSoft ? "true" : "false")}}}
            """;
        string[] lines =
        [
            Served(0, "\"lifetime\":100,\"tags\":[\"news\"],\"slices\":\"bytes 0-249999/250000\"", 206, 250_000),
            Served(1, purge).Replace("/c", target),
            Served(2, "\"lifetime\":null"),
        ];
        const string Tree = "levels: [{ name: edge, capacity: 1MB }, { name: root, capacity: 1MB }]";
        var trace = Scratch.Write(string.Concat(lines));
        var result = Replays.Run(Tree, "http.slice=100kB", "window=1", $"workload.trace='{trace}'");
        Assert.Equal((2, 250_005), (result.Requests, result.Bytes));
        Assert.All(result.Caches, cache => Assert.Equal(left, cache.HeldObjects));
    }

    [Theory]
    [InlineData("warmup=0", 0.5)]
    [InlineData("warmup=50%", 1)]
    [InlineData("workload.limit=2", 0)]
    public void The_logged_hit_ratio_is_over_the_requests_that_the_replay_counts(string change, double logged)
    {
        var lines = Enumerable
            .Range(0, 4)
            .Select(time => Served(time, $"\"askedOrigin\":{(time < 2 ? "true" : "false")}"));
        var result = Replays.Run(OneCache, $"workload.trace='{Scratch.Write(string.Concat(lines))}'", change);
        Assert.Equal(logged, result.Input.LoggedHitRatio);
    }

    [Fact]
    public void A_line_with_a_null_for_a_tag_is_malformed()
    {
        var result = Run(Served(0, "\"lifetime\":100"), Served(1, "\"lifetime\":100,\"tags\":[null]"));
        Assert.Equal((1, 1), (result.Requests, result.Input.Skipped["malformed"]));
    }

    private static string Common(int status, int size) =>
        $"c - - [01/Aug/1995:00:00:01 -0400] \"GET /a HTTP/1.0\" {status} {size}\n";

    private static string Served(int time, string more, int status = 200, int bytes = 5) =>
        $$"""{"time":{{time}},"method":"GET","host":"h","url":"/c","status":{{status}},"bytes":{{bytes}},"""
        + $$"""
            "objectSize":900,"edge":"edge-0","result":"miss",{{more}}}

            """;

    private static string Sliced(int first, int last) =>
        Served(0, $"\"lifetime\":100,\"slices\":\"bytes {first}-{last}/250000\"", 206, last - first + 1);

    private RunResult Run(params string[] lines) =>
        Replays.Run(OneCache, $"workload.trace='{Scratch.Write(string.Concat(lines))}'");
}
