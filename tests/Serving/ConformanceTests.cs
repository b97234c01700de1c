using System.Text.Json;
using HierCache.Tests.Silo;

namespace HierCache.Tests.Serving;

[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class ConformanceTests : IDisposable
{
    private const int RequiredFloor = 142;
    private const int OptimalFloor = 76;

    private readonly Machine _machine = new();

    public void Dispose() => _machine.Dispose();

    [Fact]
    public async Task The_public_suite_of_cache_tests_keeps_its_score()
    {
        var node = Needs.Program("node");
        var suite = Repository.PathOf("artifacts/node_modules/http-cache-tests");
        Needs.That(Directory.Exists(suite), "the suite: npm install --prefix artifacts http-cache-tests@0.4.5");

        var edge = Edge.New();
        var port = Machine.FreePort();
        await _machine.StartSiloAsync(
            "serve",
            "--origin",
            $"http://127.0.0.1:{port}",
            "--listen",
            edge.Url,
            "--preserve-host"
        );
        var scoring = new Child(
            node,
            [Repository.PathOf("tests/Serving/score.mjs"), suite, port, edge.Url],
            folder: _machine.Scratch.Folder
        );
        var score = (await _machine.Own(scoring).EndAsync()).Json;

        Assert.True(Passed(score, "required") >= RequiredFloor && Passed(score, "optimal") >= OptimalFloor, $"{score}");
    }

    private static int Passed(JsonElement score, string kind) =>
        score.GetProperty(kind).GetProperty("passed").GetInt32();
}
