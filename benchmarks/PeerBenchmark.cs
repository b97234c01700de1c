using System.Text.RegularExpressions;

namespace HierCache.Benchmarks;

/// <summary>Against libCacheSim's <c>cachesim</c>, as whole processes, in turn, on the same file.</summary>
internal sealed partial class PeerBenchmark(Bench bench, string cachesim)
{
    private const string Trace = "zipf.bin";

    private readonly string _one = bench.Write("one.yaml", Scenarios.OneCache);

    public async Task TimeAsync()
    {
        await bench.RunAsync(Bench.HierCache("generate", _one, "--format=oracleGeneral", $"--output={Trace}"));
        foreach (var policy in (string[])["lru", "s3fifo", "gdsf"])
        {
            var peer = await bench.RunAsync(cachesim, Trace, "oracleGeneral", policy, "1gb");
            Compare(
                $"One cache, `{policy}`",
                await bench.MedianAsync(
                    3,
                    Bench.HierCache("run", _one, "--trace", Trace, "--in-process", $"--set=levels.only.policy={policy}")
                ),
                peer
            );
            if (policy != "lru")
                continue;
            var grains = await bench.MedianAsync(
                3,
                Bench.HierCache("run", bench.Write("five.yaml", Scenarios.FiveCaches), "--trace", Trace, "--json")
            );
            Compare(
                "Four edges and a root on grains (`replaySeconds`), against that one cache",
                grains with
                {
                    Seconds = grains.ReplaySeconds,
                },
                peer
            );
        }

        string[] sizes = [.. Enumerable.Range(1, 16).Select(step => $"{128 * step}MiB")];
        Compare(
            "A sweep of 16 sizes",
            await SweepAsync(Trace, "lru", sizes),
            await bench.RunAsync(PeerSweep(Trace, "lru", sizes))
        );
    }

    /// <summary>Our miss ratio less the peer's. Sizes are all in MiB, or all counts of objects.</summary>
    public async Task AgreeAsync(string trace, string[] sizes)
    {
        var inObjects = sizes.All(size => size.All(char.IsDigit));

        // The peer's LFU-DA does not end on objects of unequal sizes, and its GDSF drops sizes from the rank if capacity is in objects.
        foreach (
            var policy in (string[])
                [
                    "lru",
                    "fifo",
                    "clock",
                    "sieve",
                    "lfu",
                    "arc",
                    "s3fifo",
                    "slru",
                    "w-tinylfu",
                    "belady",
                    inObjects ? "lfuda" : "gdsf",
                ]
        )
        {
            var ours = (
                await SweepAsync(trace, policy, [.. sizes.Select(size => inObjects ? $"{size} objects" : size)])
            )
                .Json.EnumerateArray()
                .Select(cell => 1 - cell.GetProperty("hitRatio").GetDouble());
            var theirs = MissRatio()
                .Matches(
                    (
                        await bench.RunAsync([
                            .. PeerSweep(trace, policy, sizes),
                            "--ignore-obj-size",
                            inObjects ? "1" : "0",
                        ])
                    ).Output
                )
                .Select(match => double.Parse(match.Groups[1].Value));
            Bench.Report(
                policy,
                [.. ours.Zip(theirs, (our, their) => $"{Math.Round(our, 4) - their:+0.0000;-0.0000;0}")]
            );
        }
    }

    [GeneratedRegex(@"req, miss ratio ([0-9.]+)")]
    private static partial Regex MissRatio();

    private static void Compare(string what, Measured ours, Measured peer) =>
        Bench.Report(what, ours, peer, $"{peer.Seconds / ours.Seconds:0.0}");

    private Task<Measured> SweepAsync(string trace, string policy, string[] sizes) =>
        bench.RunAsync(
            Bench.HierCache(
                "sweep",
                _one,
                "--trace",
                trace,
                "--in-process",
                "--json",
                $"--set=levels.only.policy={policy}",
                $"--vary=levels.only.capacity={string.Join(',', sizes)}"
            )
        );

    private string[] PeerSweep(string trace, string policy, string[] sizes) =>
        [
            cachesim,
            trace,
            "oracleGeneral",
            policy.Replace("-", ""),
            string.Join(',', sizes).Replace("MiB", "mb"),
            "--num-thread",
            $"{Environment.ProcessorCount}",
        ];
}
