using System.Diagnostics;
using HierCache.Scenarios;

namespace HierCache.Benchmarks;

/// <summary>The engines, the schemes, the log reader and the planner on one machine.</summary>
internal sealed class ReplayBenchmark(Bench bench)
{
    private const int LogLines = 3_000_000;

    public async Task RunAsync()
    {
        var one = bench.Write("one.yaml", Scenarios.OneCache);
        var five = bench.Write("five.yaml", Scenarios.FiveCaches);
        await ReplayAsync("One cache, 20 M requests, in process", one, "--in-process");
        await ReplayAsync(
            "One cache, 200 M requests, in process",
            one,
            "--in-process",
            "--set=workload.zipf.requests=200000000"
        );
        await ReplayAsync("Four edges and a root, on grains", five);
        await ReplayAsync("4,161 caches, on grains", bench.Write("wide.yaml", Scenarios.WideTree));
        string[] che = ["che", "--set=workload.zipf.requests=8000000"];
        foreach (
            var change in (string[])
                ["placement=lcd", "placement=filter", "placement=opt", "levels.edge.cooperation.lookup=digest"]
        )
            await ReplayAsync($"Che's tree, `{change}`, in process", [.. che, "--in-process", $"--set={change}"]);
        await ReplayAsync("Che's tree, `placement=lcd`, on grains", [.. che, "--set=placement=lcd"]);

        Bench.Report(
            "A log of 20,000 lines, in process",
            await bench.MedianAsync(9, Bench.HierCache("run", "--in-process", "--trace", WriteLog(20_000)))
        );
        ReadLog();
        Bench.Report(
            "ProWGen, 10 M requests to a file",
            await bench.RunAsync(
                Bench.HierCache(
                    "generate",
                    "prowgen",
                    "--set=workload.prowgen.requests=10000000",
                    "--format=oracleGeneral",
                    "--output=prowgen.bin"
                )
            )
        );
        Bench.Report("A plan for that file", await bench.RunAsync(Bench.HierCache("plan", "--trace=prowgen.bin")));
    }

    private async Task ReplayAsync(string what, params string[] arguments)
    {
        var run = await bench.RunAsync(Bench.HierCache(["run", "--json", .. arguments]));
        Bench.Report(what, $"{run.Pace}; {run}");
    }

    private string WriteLog(int lines)
    {
        var path = Path.Combine(bench.Folder, "access.log");
        var random = new Random(1);
        File.WriteAllLines(
            path,
            Enumerable
                .Range(0, lines)
                .Select(line =>
                    (
                        Time: DateTime.UnixEpoch.AddSeconds(1e9 + (line / 100)),
                        Page: random.Next(random.Next(1, 100_000))
                    )
                )
                .Select(entry =>
                    $"192.0.2.{random.Next(250)} - - [{entry.Time:dd/MMM/yyyy:HH:mm:ss} +0000] \"GET /pictures/{entry.Page}.jpg HTTP/1.1\" 200 {1000 + entry.Page} \"https://site.example/\" \"Mozilla/5.0 (X11; Linux x86_64)\""
                )
        );
        return path;
    }

    // On this thread alone, so that its allocations can be counted.
    private void ReadLog()
    {
        var scenario = Scenario.Read(ScenarioText.BuiltIn("default-trace").WithTrace([WriteLog(LogLines)]));
        var clock = Stopwatch.StartNew();
        var before = GC.GetAllocatedBytesForCurrentThread();
        using var reader = scenario.OpenSource();
        var lines = reader.Blocks(CancellationToken.None).Sum(block => (double)block.Length);
        Bench.Report(
            "Reading a Combined log on one core",
            $"{lines / clock.Elapsed.TotalSeconds / 1e6:0.00} M lines/s; {(GC.GetAllocatedBytesForCurrentThread() - before) / lines:0.0} bytes allocated a line"
        );
    }
}
