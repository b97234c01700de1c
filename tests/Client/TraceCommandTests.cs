using System.Text.Json;

namespace HierCache.Tests.Client;

[Trait("Category", "Slow")]
public sealed class TraceCommandTests : IDisposable
{
    private const string FewRequests = "workload.prowgen.requests=40000";
    private const string SmallCaches = "levels.*.capacity=1MB";

    private static readonly string[] SmallScenario = ["prowgen", "--set", FewRequests, "--set", SmallCaches];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("trace.csv")]
    [InlineData("trace.txt.gz")]
    [InlineData("trace.oracleGeneral.zst")]
    public async Task A_generated_trace_replays_as_its_scenario_does(string name)
    {
        var path = _scratch.PathOf(name);
        var generated = await Child.RunConsole(["generate", .. SmallScenario, "--output", path]);
        Assert.Equal(0, generated.Code);

        var replayed = await JsonOf(["run", "prowgen", "--set", SmallCaches, "--trace", path, "--in-process"]);
        var direct = Replays.Run("prowgen", FewRequests, SmallCaches);
        Assert.Equal(direct.Levels.Select(level => level.Hits), HitsByLevel(replayed));
    }

    [Fact]
    public async Task A_binary_trace_names_each_object_s_next_request()
    {
        var trace = _scratch.Write("0 1 10\n1 2 10\n2 1 10\n");
        var output = _scratch.PathOf("out.bin");
        await Child.RunConsole("generate", "--trace", trace, "--output", output);

        // A record is 24 bytes, and ends with the position of the next request, counted from 1.
        var records = File.ReadAllBytes(output).Chunk(24);
        var nextRequests = records.Select(record => BitConverter.ToInt64(record, 16));
        Assert.Equal([3L, -1, -1], nextRequests);
    }

    [Fact]
    public async Task A_failed_write_leaves_the_old_file_and_an_input_is_never_written_over()
    {
        var trace = _scratch.Write("0 1 10\n1 2 9000000000\n");
        var output = _scratch.Write("old", "out.bin");

        // The second size is too large for the binary format.
        var failed = await Child.RunConsole("generate", "--trace", trace, "--output", output);
        Assert.Equal(2, failed.Code);

        var refused = await Child.RunConsole("generate", "--trace", trace, "--output", trace);
        Assert.Contains("one of the inputs", refused.Errors);

        Assert.Equal("old", File.ReadAllText(output));
        Assert.Equal(2, Directory.GetFiles(_scratch.Folder).Length);
    }

    [Theory]
    [InlineData("lce")]
    [InlineData("lcd")]
    public async Task Grains_give_the_in_process_filter_effects(string placement)
    {
        string[] changes = ["--set", $"placement={placement}", "--set", "warmup=25%"];
        string[] run = ["run", .. SmallScenario, .. changes, "--filter-effects"];
        var onGrains = await JsonOf(run);
        var inProcess = await JsonOf([.. run, "--in-process"]);

        var streams = onGrains.GetProperty("streams");
        Assert.Equal(inProcess.GetProperty("streams").GetRawText(), streams.GetRawText());

        var rootRequests = Number(onGrains.GetProperty("levels")[1], "requests");
        var originRequests = Number(onGrains.GetProperty("origin"), "requests");
        var streamRequests = streams.EnumerateArray().Select(stream => Number(stream, "requests"));
        Assert.Equal([30_000, rootRequests, originRequests], streamRequests);
    }

    [Fact]
    public async Task The_first_stream_of_the_filter_effects_has_the_limit_that_analyze_finds()
    {
        var log = Repository.PathOf("tests/released/0.2-served.log.gz");

        var analysis = await JsonOf(["analyze", log]);
        var run = await JsonOf(["run", "--trace", log, "--set", "warmup=0", "--filter-effects", "--in-process"]);

        var workload = run.GetProperty("streams")[0];
        foreach (var field in (string[])["requests", "bytes", "bestHitRatio", "bestByteHitRatio"])
            Assert.Equal(analysis.GetProperty(field).GetDouble(), workload.GetProperty(field).GetDouble());
    }

    [Fact]
    public async Task Saved_misses_replayed_into_the_parent_alone_give_the_parent_s_counts()
    {
        var levelMisses = _scratch.PathOf("edge.csv");
        var cacheMisses = _scratch.PathOf("edge-1.csv");
        string[] saves = ["--save-misses", $"edge={levelMisses}", "--save-misses", $"edge-1={cacheMisses}"];
        var wholeTree = await JsonOf(["run", .. SmallScenario, .. saves]);

        var parentAlone = Replays.Run(
            $"{{ levels: [{{ name: root, capacity: 1MB, policy: gds }}], workload: {{ trace: '{levelMisses}' }} }}"
        );
        Assert.Equal(HitsByLevel(wholeTree)[1], parentAlone.Hits);

        var forwarded = Number(wholeTree.GetProperty("caches")[1], "forwardedRequests");
        var analysis = await JsonOf(["analyze", cacheMisses]);
        Assert.Equal(forwarded, Number(analysis, "requests"));
    }

    [Fact]
    public async Task A_trace_is_generated_from_standard_input()
    {
        var trace = _scratch.PathOf("trace.txt");

        var ended = await Child.RunConsoleOn("0 7 100\n1 8 200\n", "generate", "--trace", "-", "--output", trace);

        Assert.Equal(0, ended.Code);
        Assert.Equal("0 7 100\n1 8 200\n", await File.ReadAllTextAsync(trace, Replays.Cancel));
    }

    private static async Task<JsonElement> JsonOf(string[] command)
    {
        var ended = await Child.RunConsole([.. command, "--json"]);
        return ended.Json;
    }

    private static long Number(JsonElement element, string name) => element.GetProperty(name).GetInt64();

    private static List<long> HitsByLevel(JsonElement result) =>
        [.. result.GetProperty("levels").EnumerateArray().Select(level => Number(level, "hits"))];
}
