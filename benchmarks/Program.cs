using HierCache.Benchmarks;
using HierCache.Benchmarks.Faults;
using HierCache.Benchmarks.Serving;

using var bench = new Bench();
Func<Task>? chosen = args switch
{
    ["replay"] => new ReplayBenchmark(bench).RunAsync,
    ["logs"] => () => Task.Run(new ReplayBenchmark(bench).TimeLogs),
    ["peer", var cachesim] => new PeerBenchmark(bench, Path.GetFullPath(cachesim)).TimeAsync,
    ["agree", var cachesim, var trace, .. var sizes] when sizes.Length > 1 => () =>
        new PeerBenchmark(bench, Path.GetFullPath(cachesim)).AgreeAsync(Path.GetFullPath(trace), sizes),
    ["stages"] => new StageBenchmark(bench).RunAsync,
    ["cluster"] => new ClusterBenchmark(bench).RunAsync,
    ["serve"] => new ServeBenchmark(bench).ComparePeersAsync,
    ["serve-setups"] => new ServeBenchmark(bench).CompareSetUpsAsync,
    ["routes"] => new ServeBenchmark(bench).CompareRoutesAsync,
    ["disk"] => new DiskBenchmark(bench).RaceAsync,
    ["restart"] => new DiskBenchmark(bench).RestartAsync,
    ["slices"] => new SliceBenchmark(bench).RunAsync,
    ["advice"] => new AdviceBenchmark(bench).MeasureAccuracyAsync,
    ["advice-cost"] => new AdviceBenchmark(bench).MeasureCostAsync,
    ["tags"] => new TagBenchmark(bench).RunAsync,
    ["churn", var text] when int.TryParse(text, out var minutes) => () => new ChurnBenchmark(bench).RunAsync(minutes),
    ["soak"] => () => new SoakBenchmark(bench).RunAsync(),
    ["soak", var text] when int.TryParse(text, out var minutes) => () => new SoakBenchmark(bench).RunAsync(minutes),
    ["soak", var text, var seedText] when int.TryParse(text, out var minutes) && int.TryParse(seedText, out var seed) =>
        () => new SoakBenchmark(bench).RunAsync(minutes, seed),
    ["rolling"] => new RollingBenchmark(bench).RunAsync,
    _ => null,
};
if (chosen is null)
{
    Console.Error.WriteLine(
        "usage: replay | logs | peer CACHESIM | agree CACHESIM TRACE.oracleGeneral SIZE SIZE... | stages | cluster | "
            + "serve | serve-setups | routes | disk | restart | slices | advice | advice-cost | tags | "
            + "churn MINUTES | soak [MINUTES [SEED]] | rolling"
    );
    return 2;
}

await chosen();
return Environment.ExitCode;
