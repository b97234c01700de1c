using HierCache.Proxy;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Slices;

/// <summary>
/// A file of twenty slices and a bit, before a tree on three silos. A client that does not read is sent less than one
/// slice. No test may leave a body in memory, or open at the origin.
/// </summary>
public abstract class SliceTestBase : IAsyncLifetime
{
    protected const int Slice = 100_000;
    protected const int Length = (20 * Slice) + 500;

    protected SliceTestBase() => Serve();

    internal FakeFile File { get; } = new(Length);

    internal FakeSite Site { get; private set; }

    /// <summary>The <c>Range</c> of each request to the origin.</summary>
    protected string[] Asked => [.. Site.Origin.Requests.Select(seen => seen["Range"])];

    public ValueTask InitializeAsync() => default;

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        await UntilOriginIsClosedAsync();
        await Site.AssertNoBodyLeaksAsync();
    }

    protected static string RangeOfSlice(int index) => $"bytes={index * Slice}-{((index + 1) * Slice) - 1}";

    internal void Serve(
        string scenario = FakeSite.TwoEdges,
        Func<ProxySettings, ProxySettings>? change = null,
        string? accessLog = null
    )
    {
        Site = new FakeSite(scenario, silos: 3, Adjust, accessLog);
        Site.Origin.Answers(File.Answer);

        ProxySettings Adjust(ProxySettings settings)
        {
            var sliced = settings with { Http = settings.Http with { Slice = Slice }, SliceThreshold = 2 * Slice };
            return change?.Invoke(sliced) ?? sliced;
        }
    }

    internal Task<Received> GetRangeAsync(int start, int length, params string[] fields) =>
        Site.GetAsync("/", [$"Range: bytes={start}-{start + length - 1}", .. fields]);

    internal void AssertWhole(Received got)
    {
        Assert.Equal((200, false, $"{Length}"), (got.Status, got.IsBroken, got["Content-Length"]));
        Assert.True(got.Body == File.Content, "the body is wrong");
    }

    /// <summary>Leaves the manifest and one slice in the caches.</summary>
    protected async Task CacheSliceAsync(int index)
    {
        Assert.Equal(
            File.Content.Substring((index * Slice) + 1, 10),
            (await GetRangeAsync((index * Slice) + 1, 10)).Body
        );
        await FakeSite.Until(() => Site.Explain("/").Copies.Count(copy => copy.Size > Slice) == 2);
    }

    protected Task UntilOriginIsClosedAsync() =>
        FakeSite.Until(() =>
        {
            Site.Wait(0.1);
            return File.Open == 0;
        });
}
