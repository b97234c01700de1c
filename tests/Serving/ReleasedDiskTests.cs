using HierCache.Tests.Silo;

namespace HierCache.Tests.Serving;

/// <summary>
/// A data folder that a release has written opens whole in every later one. That of version 1 was filled through the
/// scenario below, and killed just after a purge by tag. Its copies are fresh for 68 years.
/// </summary>
[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class ReleasedDiskTests : IDisposable
{
    private const string Scenario = """
        levels: [{ name: root, capacity: 64MiB, storage: disk }]
        http:
          slice: 64KiB
          routes: [{ match: { path: /routed }, ttl: 24000d, key: { ignoreQuery: [utm_*], cookies: [currency] } }]
        """;

    private readonly Machine _machine = new();

    public void Dispose() => _machine.Dispose();

    [Fact]
    public async Task A_folder_of_version_1_gives_its_copies_and_keeps_its_purges()
    {
        var edge = Edge.New();
        string[] serve = ["serve", _machine.Scratch.Write(Scenario), $"--data-dir={CopyOf("disk-1")}"];
        var silo = await _machine.StartSiloAsync([.. serve, $"--origin={Edge.New().Url}", $"--listen={edge.Url}"]);

        Assert.Equal("/plain", await edge.BodyAsync("/plain"));
        Assert.Equal("/varies de", await edge.BodyAsync("/varies", "Accept-Language: de"));
        Assert.Equal("/varies fr", await edge.BodyAsync("/varies", "Accept-Language: fr"));
        Assert.Equal("/routed?utm_a=1", await edge.BodyAsync("/routed?utm_b=2", "Cookie: currency=EUR"));
        Assert.Equal("he last slice", await edge.BodyAsync("/large", "Range: bytes=-13"));

        // With the origin down, a copy that is gone gives an error, and a stale one stands in.
        Assert.Equal(502, (await edge.GetAsync("/purged")).Status);
        Assert.Equal(502, (await edge.GetAsync("/tagged")).Status);
        Assert.Contains("stale-for-error", (await edge.GetAsync("/soft"))["Cache-Status"]);
        Assert.DoesNotMatch("damaged|revalidated", silo.Child.Errors);
    }

    private string CopyOf(string name)
    {
        var source = Repository.PathOf($"tests/released/{name}");
        foreach (var file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
        {
            var copy = _machine.Scratch.PathOf(Path.Combine(name, Path.GetRelativePath(source, file)));
            Directory.CreateDirectory(Path.GetDirectoryName(copy));
            File.Copy(file, copy);
        }

        return _machine.Scratch.PathOf(name);
    }
}
