using System.Text;
using System.Text.Json;
using HierCache.Analysis.Models;
using HierCache.Caching;
using HierCache.Simulation.Results;
using HierCache.Workloads.Traces;

namespace HierCache.Tests.Analysis.Models;

public sealed class FootprintPredictionTests : IDisposable
{
    private const double Tolerance = 0.015;
    private const string One = "levels: [{ name: edge, caches: 1, capacity: 300KB }]";
    private const string Two =
        "levels: [{ name: edge, caches: 4, capacity: 200KB }, { name: root, caches: 1, capacity: 2MB }]";
    private const string Three = """
        levels:
          - { name: edge, caches: 4, capacity: 40 objects }
          - { name: middle, caches: 2, capacity: 5% }
          - { name: root, caches: 1, capacity: 20% }
        """;
    private const string Named = """
        caches:
          - { name: a, parent: middle, capacity: 200KB }
          - { name: b, parent: root, capacity: 100 objects }
          - { name: middle, parent: root, capacity: 1MB }
          - { name: root, capacity: 3MB }
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(One)]
    [InlineData(Two)]
    [InlineData(Three)]
    [InlineData(Named)]
    [InlineData(Two, "warmup=30%", "workload.limit=12000")]
    [InlineData(Two, "levels.edge.admit.maxSize=3KB", "levels.root.admit.minSize=2KB")]
    [InlineData(Two, "workload.ttl=5min")]
    [InlineData(Two, "workload.updatePeriod=10min", "workload.uncacheable=20%")]
    public void A_bursty_trace_is_predicted_at_every_level(string tree, params string[] changes)
    {
        string[] all = [Trace(BurstyTrace()), "window=1", .. changes];

        var predicted = Predictions.Predict(tree, all);
        var replayed = Replays.Run(tree, all);

        Assert.Equal("footprint", predicted.Model.Name);
        Assert.Equal(replayed.Requests, predicted.Requests);
        Assert.Equal(replayed.HitRatio, predicted.HitRatio, Tolerance);
        Assert.Equal(replayed.ByteHitRatio, predicted.ByteHitRatio, Tolerance);
        foreach (var (model, replay) in predicted.Levels.Zip(replayed.Levels))
            Assert.Equal(replay.Hits, model.Hits, Tolerance * replayed.Requests);
    }

    [Theory]
    [InlineData("hot scan")]
    [InlineData("scan hot")]
    [InlineData("hot scan hot hot scan hot")]
    public void Each_phase_of_a_trace_has_a_fill_time_of_its_own(string phases)
    {
        var random = new Random(1);
        var text = new StringBuilder("time,key,size\n");
        foreach (var (time, phase) in phases.Split(' ').SelectMany(phase => Enumerable.Repeat(phase, 5000)).Index())
            text.AppendLine($"{time},{(phase == "hot" ? random.Next(270) : 1000 + time)},1000");
        var trace = Trace(text.ToString());

        Assert.Equal(Replays.Run(One, trace).HitRatio, Predictions.Predict(One, trace).HitRatio, Tolerance);
    }

    [Fact]
    public void A_cache_that_one_large_object_can_empty_is_predicted()
    {
        var random = new Random(1);
        var keys = Enumerable.Range(0, 20_000).Select(_ => (int)Math.Pow(300, random.NextDouble()));
        var rows = keys.Select((key, time) => $"{time},{key},{(key % 30 == 0 ? 280_000 : 3000)}\n");
        var trace = Trace("time,key,size\n" + string.Concat(rows));

        Assert.Equal(Replays.Run(One, trace).HitRatio, Predictions.Predict(One, trace).HitRatio, Tolerance);
    }

    [Fact]
    public void Ches_model_is_there_by_option_and_misses_the_bursts()
    {
        var trace = Trace(BurstyTrace());

        var che = Predict(Model.Che, One, trace);

        Assert.Equal("che", che.Model.Name);
        Assert.True(che.HitRatio < Replays.Run(One, trace).HitRatio - 0.1);
    }

    [Fact]
    public void Times_evictions_and_rates_by_rank_agree_with_a_replay()
    {
        var trace = Trace(BurstyTrace());

        var predicted = Predictions.Predict(One, trace);
        var model = predicted.Levels[0];
        var replay = Replays.Run(One, trace).Levels[0];

        Assert.Equal(1, model.CharacteristicTime.Value / replay.CharacteristicTime.Value, 0.05);
        Assert.Equal(1, (double)model.Evictions / replay.Evictions, 0.05);
        Assert.InRange(model.HeldBytes, 200_000, 300_000);
        var missRate = predicted.Model.Objects.Sum(objects => objects.Count * objects.MissRates[0]);
        Assert.Equal(predicted.Origin.Requests, missRate * predicted.WorkloadSeconds, 0.01);
    }

    [Fact]
    public void A_parent_that_forgets_sooner_than_its_children_is_flagged()
    {
        var result = Predictions.Predict(Two, Trace(BurstyTrace()), "levels.root.capacity=100KB");

        Assert.StartsWith("Level root keeps an object", Assert.Single(result.Model.Advice));
    }

    [Theory]
    [InlineData("1,a,10", "keep", 0)]
    [InlineData("1,a,10 2,b,10 3,a,10", "keep", 1)]
    [InlineData("1,a,10 2,huge,900000 3,huge,900000 4,a,10", "keep", 1)]
    [InlineData("1,a,10 2,a,20 3,a,10 4,a,20", "keep", 3)]
    [InlineData("1,a,10 2,a,20 3,a,10 4,a,20", "grow", 2)]
    [InlineData("1,a,10 2,a,20 3,a,10 4,a,20", "refetch", 0)]
    public void Cold_oversized_and_changed_objects_miss(string rows, string sizeChange, int hits)
    {
        var trace = Trace("time,key,size\n" + rows.Replace(' ', '\n'));

        Assert.Equal(hits, Predictions.Predict(One, trace, $"workload.sizeChange={sizeChange}").Hits);
    }

    [Fact]
    public void With_room_for_everything_a_log_with_lifetimes_gives_the_counts_of_a_replay()
    {
        string[] changes =
        [
            Trace(ServedLog()),
            "window=1",
            "levels.edge.capacity=1GB",
            "levels.root.capacity=1GB",
            "levels.root.link={ delay: 10ms }",
            "http.routes=[{ match: { path: /7 }, cache: false }]",
        ];

        var predicted = Predictions.Predict(Two, changes);

        Assert.True(predicted.Levels[0].Expired > 0);
        Assert.Equal(Replays.Counts(Replays.Run(Two, changes)), Replays.Counts(predicted with { Model = null }));
    }

    [Fact]
    public void Ches_model_warns_that_it_leaves_out_a_logs_lifetimes()
    {
        var result = Predict(Model.Che, Two, Trace(ServedLog()));

        Assert.Contains(result.Warnings, warning => warning.Contains("leaves out the log's lifetimes"));
    }

    [Fact]
    public void Ches_model_stands_in_where_footprints_do_not_apply_and_says_so()
    {
        var result = Predictions.Predict(One, Trace("a\nb\na\nb\na\n"), "levels.edge.capacity=1 objects", "warmup=1s");

        Assert.Equal("che", result.Model.Name);
        Assert.Contains(result.Warnings, warning => warning.Contains("the footprint model does not cover a warmup"));
    }

    [Theory]
    [InlineData("Footprint", "levels.root.policy=gds", "policy gds at root")]
    [InlineData("Che", "workload.ttl=1h", "ttl")]
    [InlineData("Rodriguez", "seed=1", "no updatePeriod")]
    public void A_chosen_model_names_what_it_does_not_cover(string model, string change, string part)
    {
        var error = Assert.Throws<BadInputException>(() => Predict(Enum.Parse<Model>(model), "che", change));

        Assert.Contains(part, error.Message);
    }

    private static RunResult Predict(Model model, string scenario, params string[] changes) =>
        Predictor.Predict(Replays.Read(scenario, changes), model, Replays.Cancel);

    /// <summary>Half of the requests repeat one of the last fifty.</summary>
    private static string BurstyTrace()
    {
        var random = new Random(1);
        var keys = new List<int>();
        var text = new StringBuilder("time,key,size\n");
        for (var time = 0; time < 20_000; time++)
        {
            var repeats = time > 50 && random.Next(2) == 0;
            var key = repeats ? keys[^random.Next(1, 51)] : (int)Math.Pow(5000, random.NextDouble());
            keys.Add(key);
            text.AppendLine($"{time},{key},{500 + (key * 7919 % 6000)}");
        }

        return text.ToString();
    }

    /// <summary>It has lifetimes, uncacheable responses, forced revalidations, purges and ranges.</summary>
    private static string ServedLog()
    {
        var random = new Random(1);
        var text = new StringBuilder();
        for (var time = 0; time < 3000; time++)
        {
            var key = random.Next(40);
            var isRange = key == 1;
            var line = new AccessLine
            {
                Time = 1_700_000_000 + time,
                Client = $"client{random.Next(20)}",
                Method = "GET",
                Host = "example.com",
                Url = $"/{key}",
                Status = isRange ? 206 : 200,
                Bytes = isRange ? 3_000_000 : 1000,
                ObjectSize = 1200,
                Edge = $"site{random.Next(4)}",
                Result = "miss",
                Lifetime = key % 10 == 0 ? null : 200 * (key % 4),
                Revalidates = random.Next(20) == 0,
                Slices = isRange ? "bytes 500000-3499999/9000000" : null,
            };
            if (time % 50 == 49)
                line = line with { Method = "PURGE", Purge = new AccessPurge(time, "url", Soft: false) };
            text.AppendLine(JsonSerializer.Serialize(line, AccessLineJson.Default.AccessLine));
        }

        return text.ToString();
    }

    private string Trace(string text) => $"workload.trace='{_scratch.Write(text)}'";
}
