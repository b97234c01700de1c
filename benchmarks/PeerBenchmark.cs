using System.Text.RegularExpressions;

namespace HierCache.Benchmarks;

/// <summary>Compares HierCache with libCacheSim's <c>cachesim</c>: whole processes, in turn, on one file.</summary>
internal sealed partial class PeerBenchmark(Bench bench, string cachesim)
{
    private const string Trace = "zipf.bin";

    private static readonly string[] TimedPolicies = ["lru", "s3fifo", "gdsf"];
    private static readonly string[] ComparedPolicies =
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
    ];

    private readonly string _oneCache = bench.Write("one.yaml", Scenarios.OneCache);

    /// <summary>Reports the time and memory of both simulators.</summary>
    public async Task TimeAsync()
    {
        await bench.RunAsync(Bench.HierCache("generate", _oneCache, "--format=oracleGeneral", $"--output={Trace}"));
        foreach (var policy in TimedPolicies)
        {
            var peer = await bench.RunAsync(cachesim, Trace, "oracleGeneral", policy, "1gb");
            var ours = await TimeOneCacheAsync(policy);
            ReportSpeedup($"One cache, `{policy}`", ours, peer);
            if (policy == "lru")
            {
                var tree = await TimeTreeOnGrainsAsync();
                ReportSpeedup("Four edges and a root on grains (`replaySeconds`), against that one cache", tree, peer);
            }
        }

        string[] sizes = [.. Enumerable.Range(1, 16).Select(step => $"{128 * step}MiB")];
        var ourSweep = await bench.RunAsync(OurSweep(Trace, "lru", sizes));
        var peerSweep = await bench.RunAsync(PeerSweep(Trace, "lru", sizes));
        ReportSpeedup("A sweep of 16 sizes", ourSweep, peerSweep);
    }

    /// <summary>Reports our miss ratio minus the peer's. Sizes are all in MiB, or all counts of objects.</summary>
    public async Task AgreeAsync(string trace, string[] sizes)
    {
        var inObjects = sizes.All(size => size.All(char.IsDigit));

        // The peer's LFU-DA never finishes on objects of unequal sizes, and its GDSF ignores sizes if capacity is in
        // objects. So each is compared only where it works.
        string[] policies = [.. ComparedPolicies, inObjects ? "lfuda" : "gdsf"];
        foreach (var policy in policies)
        {
            var ours = await OurMissRatiosAsync(trace, policy, sizes, inObjects);
            var theirs = await PeerMissRatiosAsync(trace, policy, sizes, inObjects);
            Bench.Report(policy, [.. ours.Zip(theirs, FormatDifference)]);
        }
    }

    [GeneratedRegex(@"req, miss ratio ([0-9.]+)")]
    private static partial Regex PeerMissRatio();

    private static void ReportSpeedup(string what, Measured ours, Measured peer)
    {
        var speedup = peer.Seconds / ours.Seconds;
        Bench.Report(what, ours, peer, $"{speedup:0.0}");
    }

    private static string FormatDifference(double ours, double theirs)
    {
        // The peer prints four decimals.
        var difference = Math.Round(ours, 4) - theirs;
        return $"{difference:+0.0000;-0.0000;0}";
    }

    private Task<Measured> TimeOneCacheAsync(string policy)
    {
        var setPolicy = $"--set=levels.only.policy={policy}";
        return bench.MedianAsync(3, Bench.HierCache("run", _oneCache, "--trace", Trace, "--in-process", setPolicy));
    }

    /// <summary>Counts the replay alone, without the time that the silo takes to start.</summary>
    private async Task<Measured> TimeTreeOnGrainsAsync()
    {
        var fiveCaches = bench.Write("five.yaml", Scenarios.FiveCaches);
        var run = await bench.MedianAsync(3, Bench.HierCache("run", fiveCaches, "--trace", Trace, "--json"));
        return run with { Seconds = run.ReplaySeconds };
    }

    private async Task<double[]> OurMissRatiosAsync(string trace, string policy, string[] sizes, bool inObjects)
    {
        var capacities = inObjects ? Array.ConvertAll(sizes, size => $"{size} objects") : sizes;
        var sweep = await bench.RunAsync(OurSweep(trace, policy, capacities));
        return [.. sweep.Json.EnumerateArray().Select(cell => 1 - cell.GetProperty("hitRatio").GetDouble())];
    }

    private async Task<double[]> PeerMissRatiosAsync(string trace, string policy, string[] sizes, bool inObjects)
    {
        string[] command = [.. PeerSweep(trace, policy, sizes), "--ignore-obj-size", inObjects ? "1" : "0"];
        var sweep = await bench.RunAsync(command);
        return [.. PeerMissRatio().Matches(sweep.Output).Select(match => double.Parse(match.Groups[1].Value))];
    }

    private string[] OurSweep(string trace, string policy, string[] sizes)
    {
        var setPolicy = $"--set=levels.only.policy={policy}";
        var varyCapacity = "--vary=levels.only.capacity=" + string.Join(',', sizes);
        return Bench.HierCache("sweep", _oneCache, "--trace", trace, "--in-process", "--json", setPolicy, varyCapacity);
    }

    private string[] PeerSweep(string trace, string policy, string[] sizes)
    {
        var peerPolicy = policy.Replace("-", "");
        var peerSizes = string.Join(',', sizes).Replace("MiB", "mb");
        var threads = $"{Environment.ProcessorCount}";
        return [cachesim, trace, "oracleGeneral", peerPolicy, peerSizes, "--num-thread", threads];
    }
}
