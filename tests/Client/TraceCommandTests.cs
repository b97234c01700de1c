using System.Text.Json;

namespace HierCache.Tests.Client;

public sealed class TraceCommandTests : IDisposable
{
    private static readonly string[] Small =
    [
        "prowgen",
        "--set",
        "workload.prowgen.requests=40000",
        "--set",
        "levels.*.capacity=1MB",
    ];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("trace.csv")]
    [InlineData("trace.txt.gz")]
    [InlineData("trace.oracleGeneral.zst")]
    public async Task A_generated_trace_replays_as_its_scenario_does(string name)
    {
        var path = _scratch.PathOf(name);
        Assert.Equal(0, (await Child.RunConsole(["generate", .. Small, "--output", path])).Code);

        var replayed = (
            await Child.RunConsole(["run", Small[0], .. Small[3..], "--trace", path, "--in-process", "--json"])
        ).Json;
        Assert.Equal(Replays.Run("prowgen", Small[2], Small[4]).Levels.Select(level => level.Hits), Hits(replayed));
    }

    [Fact]
    public async Task A_binary_trace_names_each_object_s_next_request()
    {
        var trace = _scratch.Write("0 1 10\n1 2 10\n2 1 10\n");
        var output = _scratch.PathOf("out.bin");
        await Child.RunConsole("generate", "--trace", trace, "--output", output);
        Assert.Equal(
            [3L, -1, -1],
            File.ReadAllBytes(output).Chunk(24).Select(record => BitConverter.ToInt64(record, 16))
        );
    }

    [Fact]
    public async Task A_failed_write_leaves_the_old_file_and_an_input_is_never_written_over()
    {
        var trace = _scratch.Write("0 1 10\n1 2 9000000000\n");
        var output = _scratch.Write("old", "out.bin");
        Assert.Equal(2, (await Child.RunConsole("generate", "--trace", trace, "--output", output)).Code);
        Assert.Contains(
            "one of the inputs",
            (await Child.RunConsole("generate", "--trace", trace, "--output", trace)).Errors
        );
        Assert.Equal(("old", 2), (File.ReadAllText(output), Directory.GetFiles(_scratch.Folder).Length));
    }

    [Theory]
    [InlineData("lce")]
    [InlineData("lcd")]
    public async Task Grains_give_the_in_process_filter_effects(string placement)
    {
        string[] run =
        [
            "run",
            .. Small,
            "--set",
            $"placement={placement}",
            "--set",
            "warmup=25%",
            "--filter-effects",
            "--json",
        ];
        var grains = (await Child.RunConsole(run)).Json;
        var local = (await Child.RunConsole([.. run, "--in-process"])).Json;

        Assert.Equal(local.GetProperty("streams").GetRawText(), grains.GetProperty("streams").GetRawText());
        Assert.Equal(
            [
                30_000,
                Number(grains.GetProperty("levels")[1], "requests"),
                Number(grains.GetProperty("origin"), "requests"),
            ],
            grains.GetProperty("streams").EnumerateArray().Select(stream => Number(stream, "requests"))
        );
    }

    [Fact]
    public async Task Saved_misses_replayed_into_the_parent_alone_give_the_parent_s_counts()
    {
        var level = _scratch.PathOf("edge.csv");
        var cache = _scratch.PathOf("edge-1.csv");
        var whole = (
            await Child.RunConsole([
                "run",
                .. Small,
                "--save-misses",
                $"edge={level}",
                "--save-misses",
                $"edge-1={cache}",
                "--json",
            ])
        ).Json;

        Assert.Equal(
            Hits(whole)[1],
            Replays
                .Run($"{{ levels: [{{ name: root, capacity: 1MB, policy: gds }}], workload: {{ trace: '{level}' }} }}")
                .Hits
        );
        Assert.Equal(
            Number(whole.GetProperty("caches")[1], "forwardedRequests"),
            Number((await Child.RunConsole("analyze", cache, "--json")).Json, "requests")
        );
    }

    private static long Number(JsonElement element, string name) => element.GetProperty(name).GetInt64();

    private static List<long> Hits(JsonElement result) =>
        [.. result.GetProperty("levels").EnumerateArray().Select(level => Number(level, "hits"))];
}
