using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Slices;

public class SliceFaultTests : SliceTestBase
{
    [Theory]
    [InlineData(null)]
    [InlineData("bytes=1500000-1500009")]
    public async Task An_origin_that_announces_ranges_and_ignores_them_costs_one_fetch(string? range)
    {
        File.Reinterpret = _ => null;
        var first = await Site.GetAsync("/", range is null ? [] : [$"Range: {range}"]);
        Assert.True(first.Body == (range is null ? File.Content : File.Content.Substring(1_500_000, 10)));
        AssertWhole(await Site.GetAsync());
        Assert.Equal(1, Site.Origin.Count);
    }

    [Fact]
    public async Task An_origin_that_stops_honouring_ranges_is_asked_once_for_all_missing_slices()
    {
        await CacheSliceAsync(3);
        await UntilOriginIsClosedAsync();
        File.Reinterpret = _ => null;
        Assert.True((await GetRangeAsync(Slice, Length)).Body == File.Content[Slice..]);
        Assert.Equal(3, Site.Origin.Count);
    }

    [Fact]
    public async Task A_wider_range_than_was_asked_for_is_cut_to_size()
    {
        await CacheSliceAsync(3);
        File.Reinterpret = range => Math.Max(0, range.Start.Value - 7)..Length;
        Assert.True((await GetRangeAsync(5 * Slice, Length)).Body == File.Content[(5 * Slice)..]);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    public async Task An_origin_that_sends_a_narrower_range_is_no_longer_sliced(int late, int early)
    {
        await CacheSliceAsync(3);
        File.Reinterpret = range => (range.Start.Value + late)..(range.End.Value - early);
        AssertWhole(await Site.GetAsync());
        Assert.Contains(Site.Explain("/").Copies, copy => copy is { Variant: "http", Size: > Length });
    }

    [Fact]
    public async Task A_download_goes_on_by_ranges_if_the_origin_breaks_off()
    {
        File.BreaksAt = (5 * Slice) + 123;
        AssertWhole(await Site.GetAsync());
        Assert.Contains(RangeOfSlice(5), Asked);
        Assert.DoesNotContain(RangeOfSlice(4), Asked);
    }

    [Fact]
    public async Task A_response_that_stands_still_holds_up_no_later_client()
    {
        var body = new SlowBody();
        string[] fields = [FakeOrigin.Fresh, "ETag: \"1\"", "Accept-Ranges: bytes"];
        Site.Origin.Answers(seen => seen.Number == 1 ? body.Response(Length, fields) : File.Answer(seen));
        using var first = Site.Open("GET", "/", 0);
        await body.SendAsync(File.Content[..10]);
        await first.ReadSomeAsync();

        Site.Wait(6);
        AssertWhole(await Site.GetAsync());
        body.Break();
        AssertWhole(await first.ReadAllAsync());
    }

    [Fact]
    public async Task A_whole_response_that_is_private_feeds_no_slice()
    {
        await CacheSliceAsync(3);
        File.Fields = ["Cache-Control: private"];
        File.Reinterpret = _ => null;
        var got = await Site.GetAsync();
        AssertWhole(got);
        Assert.Equal("private", got["Cache-Control"]);
    }

    [Fact]
    public async Task A_download_goes_on_if_the_silo_that_has_its_slices_is_lost()
    {
        await Site.GetAsync();
        using var client = Site.Open("GET", "/", 1);
        await client.ReadSomeAsync();
        Site.Silos[2].IsDown = true;
        AssertWhole(await client.ReadAllAsync());
    }

    [Fact]
    public async Task A_slice_that_cannot_be_had_is_an_error_or_a_visible_break()
    {
        await CacheSliceAsync(0);
        Site.Origin.Answers(_ => FakeOrigin.Status(503, "down"));
        Assert.Equal(502, (await GetRangeAsync(Slice, 5)).Status);

        var got = await Site.GetAsync();
        Assert.Equal((true, Slice), (got.IsBroken, got.Body.Length));
        Assert.Equal(1, Site.Metrics()["http.aborted{by=upstream}"]);
    }

    [Fact]
    public async Task A_slice_that_the_origin_marks_private_is_not_stored()
    {
        await CacheSliceAsync(3);
        File.Fields = ["Cache-Control: private"];
        Assert.Equal(File.Content[..5], (await GetRangeAsync(0, 5)).Body);
        Assert.Equal(File.Content[..5], (await GetRangeAsync(0, 5)).Body);
        Assert.Equal([RangeOfSlice(0), RangeOfSlice(0)], Asked[2..]);
    }

    [Theory]
    [InlineData(1, "lce")]
    [InlineData(2, "lcd")]
    [InlineData(3, "prob")]
    public async Task No_response_mixes_versions_amid_changes_purges_and_evictions(int seed, string placement)
    {
        const string Levels = "levels: [{ name: edge, caches: 2, capacity: 600kB }, { name: root, capacity: 1500kB }]";
        Serve($"{Levels}\nplacement: {placement}");
        Site.Travel = async () => await Task.Yield();
        var clients = Enumerable
            .Range(0, 6)
            .Select(client => Task.Run(() => SeekAsync(new Random((seed * 10) + client))));
        Assert.All(await Task.WhenAll(clients), whole => Assert.True(whole > 0));
    }

    /// <summary>Returns how many responses were whole.</summary>
    private async Task<int> SeekAsync(Random random)
    {
        var whole = 0;
        for (var request = 0; request < 20; request++)
        {
            if (random.Next(20) == 0)
                File.Version++;
            if (random.Next(20) == 0)
                await Site.PurgeAsync("/");

            var start = random.Next(Length);
            var end = Math.Min(Length, start + 1 + random.Next(6 * Slice));
            var got = await Site.GetAtAsync(random.Next(2), "/", $"Range: bytes={start}-{end - 1}");
            var expected = File.ContentOf(int.Parse(got["ETag"].Trim('"')))[start..end];
            Assert.True(got.IsBroken ? expected.StartsWith(got.Body, StringComparison.Ordinal) : expected == got.Body);
            whole += got.IsBroken ? 0 : 1;
        }

        return whole;
    }
}
