using System.Text.Json;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Slices;

public class SliceTests : SliceTestBase
{
    [Fact]
    public async Task A_cold_download_is_one_request_and_then_a_hit_at_any_edge()
    {
        Serve(change: settings => settings with { MaxObjectSize = 2 * Slice });
        var cold = await Site.GetAsync();
        AssertWhole(cold);
        Assert.Equal("root-0; fwd=miss; fwd-status=200, edge-0; fwd=miss", cold.CacheStatus);
        Assert.DoesNotContain(cold.Fields.Keys, name => name.StartsWith(':'));

        Site.Wait(7);
        var warm = await Site.GetAtAsync(1);
        AssertWhole(warm);
        Assert.Equal(("root-0; hit, edge-1; fwd=miss", "7"), (warm.CacheStatus, warm["Age"]));
        Assert.Equal("edge-0; hit", (await Site.GetAsync()).CacheStatus);
        Assert.Equal((1, Length), (Site.Origin.Count, File.Sent));
    }

    [Fact]
    public async Task Clients_on_several_silos_share_each_slice()
    {
        Site.Travel = async () => await Task.Yield();
        var gate = Site.Origin.Pause();
        var crowd = Site.Crowd(8);
        gate.SetResult();
        Assert.All(await crowd, AssertWhole);
        Assert.Equal(Length, File.Sent);
    }

    [Fact]
    public async Task A_seek_fetches_only_the_slices_that_it_touches()
    {
        var tail = await Site.GetAsync("/", "Range: bytes=-100");
        Assert.Equal((206, File.Content[^100..]), (tail.Status, tail.Body));
        Assert.Equal($"bytes {Length - 100}-{Length - 1}/{Length}", tail["Content-Range"]);

        var middle = await GetRangeAsync((8 * Slice) - 5, 10);
        Assert.Equal(File.Content.Substring((8 * Slice) - 5, 10), middle.Body);
        Assert.Equal("root-0; fwd=miss, edge-0; fwd=miss", middle.CacheStatus);
        Assert.Equal(["bytes=-100", $"bytes={20 * Slice}-{Length - 1}", RangeOfSlice(7), RangeOfSlice(8)], Asked);
    }

    [Fact]
    public async Task A_download_fetches_what_is_missing_and_asks_for_several_slices_at_once()
    {
        await CacheSliceAsync(3);
        var held = new TaskCompletionSource();
        Site.Origin.AnswersLater(async seen =>
        {
            if (seen["Range"] == RangeOfSlice(10))
                await held.Task;
            return File.Answer(seen);
        });

        var download = Site.GetAsync();
        await FakeSite.Until(() => Asked.Contains(RangeOfSlice(14)));
        Assert.DoesNotContain(RangeOfSlice(19), Asked);
        held.SetResult();
        AssertWhole(await download);
        Assert.Equal(Length, File.Sent);
    }

    [Fact]
    public async Task A_client_that_hangs_up_ends_the_fetch()
    {
        using var client = Site.Open("GET", "/", 0);
        await client.ReadSomeAsync();
        await client.LeaveAsync();
        await UntilOriginIsClosedAsync();
        Assert.InRange(File.Sent, Slice, 4 * Slice);
        Assert.Equal(1, Site.Metrics()["http.aborted{by=client}"]);
        AssertWhole(await Site.GetAsync());
    }

    [Fact]
    public async Task A_paused_client_holds_up_no_other()
    {
        using var paused = Site.Open("GET", "/", 0);
        await paused.ReadSomeAsync();
        AssertWhole(await Site.GetAsync());
        AssertWhole(await paused.ReadAllAsync());
        Assert.Equal(1, Site.Origin.Count);
    }

    [Fact]
    public async Task Several_ranges_come_from_their_own_slices()
    {
        await CacheSliceAsync(3);
        var got = await Site.GetAsync("/", $"Range: bytes={(9 * Slice) - 2}-{(9 * Slice) + 1},5-6,8-9");
        string[] expected = [File.Content.Substring((9 * Slice) - 2, 4), File.Content[5..7], File.Content[8..10]];
        Assert.Equal(expected, (await Parts.OfAsync(got)).Select(part => part.Body));
        Assert.Equal([RangeOfSlice(0), RangeOfSlice(8), RangeOfSlice(9)], Asked[2..].Order());
    }

    [Fact]
    public async Task If_Range_gives_the_range_of_that_version_or_else_the_whole()
    {
        Assert.Equal(File.Content[5..10], (await GetRangeAsync(5, 5, "If-Range: \"1\"")).Body);
        AssertWhole(await GetRangeAsync(5, 5, "If-Range: \"0\""));
        AssertWhole(await GetRangeAsync(5, 5, "If-Range: W/\"1\""));
    }

    [Theory]
    [InlineData("HEAD", "Range: bytes=0-1", 200, "2000500")]
    [InlineData("GET", "If-None-Match: \"1\"", 304, null)]
    [InlineData("GET", "Range: bytes=2000500-", 416, "0")]
    public async Task The_manifest_alone_answers_what_needs_no_body(
        string method,
        string field,
        int status,
        string? length
    )
    {
        await CacheSliceAsync(3);
        var got = await Site.SendAsync(method, "/", field);
        Assert.Equal((status, length, "", 2), (got.Status, got["Content-Length"], got.Body, Site.Origin.Count));
    }

    [Fact]
    public async Task Only_if_cached_fetches_no_slice()
    {
        await CacheSliceAsync(3);
        Assert.Equal(206, (await GetRangeAsync(3 * Slice, 5, "Cache-Control: only-if-cached")).Status);
        Assert.Equal(504, (await GetRangeAsync(0, 5, "Cache-Control: only-if-cached")).Status);
    }

    [Fact]
    public async Task Each_variant_has_slices_of_its_own_even_under_one_tag()
    {
        File.Fields = [FakeOrigin.Fresh, "Vary: X-Kind"];
        File.Validator = _ => "ETag: \"same\"";
        Site.Origin.Answers(seen => File.Answer(seen, int.Parse(seen["X-Kind"])));
        foreach (var kind in new[] { 1, 2, 1, 2 })
            Assert.True(await Site.BodyAsync("/", $"X-Kind: {kind}") == File.ContentOf(kind));
        Assert.Equal(2, Site.Origin.Count);
    }

    [Fact]
    public async Task An_object_larger_than_the_tree_keeps_the_slices_that_are_in_use()
    {
        Serve("levels: [{ name: edge, capacity: 500kB }]");
        AssertWhole(await Site.GetAsync());
        await GetRangeAsync(Slice, Slice);
        var fetches = Site.Origin.Count;
        Assert.Equal(File.Content[Slice..(2 * Slice)], (await GetRangeAsync(Slice, Slice)).Body);
        Assert.Equal(fetches, Site.Origin.Count);
    }

    [Fact]
    public async Task With_no_memory_to_spare_the_slices_pass_through()
    {
        Serve(change: settings => settings with { MaxInFlight = Slice / 2 });
        AssertWhole(await Site.GetAsync());
        Assert.Equal((1, Length), (Site.Origin.Count, File.Sent));
    }

    [Theory]
    [InlineData("ETag: W/\"1\"", FakeOrigin.Fresh, true, false)]
    [InlineData("Server: has no validator", FakeOrigin.Fresh, true, false)]
    [InlineData("Last-Modified: Wed, 31 Dec 2025 23:59:59 GMT", FakeOrigin.Fresh, true, false)]
    [InlineData("Last-Modified: Wed, 31 Dec 2025 12:00:00 GMT", FakeOrigin.Fresh, true, true)]
    [InlineData("ETag: \"1\"", "Cache-Control: private", true, false)]
    [InlineData("ETag: \"1\"", FakeOrigin.Fresh, false, false)]
    public async Task Slicing_needs_ranges_a_strong_validator_and_leave_to_store(
        string validator,
        string control,
        bool announcesRanges,
        bool isSliced
    )
    {
        File.Validator = _ => validator;
        File.Fields = [control];
        File.AnnouncesRanges = announcesRanges;
        AssertWhole(await Site.GetAsync());
        Assert.Equal(isSliced, Site.Explain("/").Copies.Any(copy => copy.Variant.Contains("slices")));
        Assert.Equal(1, Site.Origin.Count);
    }

    [Fact]
    public async Task An_explicit_size_limit_holds_for_the_whole_object()
    {
        Serve(change: settings => settings with { MaxObjectSize = Length - 1, MaxSlicedSize = Length - 1 });
        Assert.Contains("detail=too-large", (await Site.GetAsync()).CacheStatus);
        Assert.Empty(Site.Explain("/").Copies);
    }

    [Fact]
    public async Task A_route_that_compresses_leaves_slices_as_they_are()
    {
        Serve($"{FakeSite.TwoEdges}\nhttp: {{ routes: [{{ compress: true, key: {{ headers: [X-Device] }} }}] }}");
        AssertWhole(await Site.GetAsync("/", "Accept-Encoding: gzip", "X-Device: tv"));
        AssertWhole(await Site.GetAtAsync(1, "/", "Accept-Encoding: gzip", "X-Device: tv"));
        Assert.Equal(1, Site.Origin.Count);
    }

    [Fact]
    public async Task A_reload_keeps_slices_of_the_old_size_and_none_ends_them()
    {
        await CacheSliceAsync(3);
        Reload(slice: 2 * Slice);
        AssertWhole(await Site.GetAsync());
        Assert.Equal(Length, File.Sent);

        Reload(slice: null);
        AssertWhole(await Site.GetAsync());
        Assert.Equal(2 * Length, File.Sent);
        Assert.Equal("edge-0; hit", (await Site.GetAsync()).CacheStatus);
    }

    [Fact]
    public async Task Metrics_the_access_log_and_explain_see_one_object()
    {
        using var scratch = new Scratch();
        var log = Path.Combine(scratch.Folder, "access.log");
        Serve(accessLog: log);
        await Site.GetAsync();
        await Site.GetAsync();
        await Site.AccessLog.DisposeAsync();

        var metrics = Site.Metrics();
        Assert.Equal(2, metrics.Where(count => count.Key.StartsWith("http.responses")).Sum(count => count.Value));
        Assert.Equal((Length, Length), (metrics["http.sent{result=miss}"], metrics["http.sent{result=hit}"]));

        var lines = System.IO.File.ReadLines(log).Select(line => JsonDocument.Parse(line).RootElement).ToList();
        Assert.Equal([Length, Length], lines.Select(line => line.GetProperty("bytes").GetInt32()));
        Assert.All(lines, line => Assert.True(line.GetProperty("objectSize").GetInt32() > Length));
        Assert.Equal(
            [("edge-0", "http; 21 of 21 slices"), ("root-0", "http; 21 of 21 slices")],
            Site.Explain("/").Copies.Select(copy => (copy.Cache, copy.Variant))
        );
    }

    private void Reload(long? slice)
    {
        foreach (var proxy in Site.Silos.Select(silo => silo.Proxy))
            proxy.Settings = proxy.Settings with { Http = proxy.Settings.Http with { Slice = slice } };
    }
}
