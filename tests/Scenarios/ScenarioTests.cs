using System.Text;
using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;

namespace HierCache.Tests.Scenarios;

public class ScenarioTests
{
    [Theory]
    [InlineData("64MB", 64_000_000, "Bytes")]
    [InlineData("1.5 KiB", 1536, "Bytes")]
    [InlineData("2TiB", 2L << 40, "Bytes")]
    [InlineData("1e6", 1_000_000, "Bytes")]
    [InlineData("200 objects", 200, "Objects")]
    [InlineData("0.25%", 2_500_000, "Share")]
    public void A_capacity_reads_and_writes_in_any_unit(string text, long amount, string unit)
    {
        var capacity = new Capacity(amount, Enum.Parse<CapacityUnit>(unit));
        Assert.Equal(capacity, Units.Capacity(text));
        Assert.Equal(capacity, Units.Capacity(Units.FormatExact(capacity)));
    }

    [Theory]
    [InlineData("levels.edge.policy=lur", "levels.edge.policy: unknown name 'lur'. Did you mean 'lru'?")]
    [InlineData("levels.edge.policy.speed=3", "unknown key 'speed'")]
    [InlineData("levels.edge.capacity=-5MiB", "levels.edge.capacity: '-5MiB' is not a capacity")]
    [InlineData("levels.edge.capacity=1e30GB", "is not a capacity")]
    [InlineData("levels.edge.capacity=null", "'capacity' is missing")]
    [InlineData("levels.edge.caches=0", "from 1 to 65,536")]
    [InlineData("levels.edge.caches=65536", "65,537 caches are more than 65,536")]
    [InlineData("levels.root.caches=5", "leave some with no child")]
    [InlineData("levels.root.name=edge", "two levels are named 'edge'")]
    [InlineData("levels.rot.caches=1", "Did you mean 'root'?")]
    [InlineData("levels.edge.cooperation.group=5", "larger than the level")]
    [InlineData("levels.edge.cooperation.digest.delay=5", "need lookup: digest")]
    [InlineData("levels.edge.admit={ minSize: 5, maxSize: 5 }", "less than maxSize")]
    [InlineData("levels.edge.link.delay=15", "with its unit")]
    [InlineData("placement={ name: prob, probability: 2 }", "from 0 to 1")]
    [InlineData("workload.zipf.alpha=NaN", "workload.zipf.alpha")]
    [InlineData("workload.zipf.objects=1.5", "whole number")]
    [InlineData("workload.zipf=null", "no requests to replay")]
    [InlineData("workload.format=clf", "the workload is not one")]
    [InlineData("warmup=100%", "not a warm-up")]
    [InlineData("warmup=5000000", "leaves none to count")]
    [InlineData("window=0", "window")]
    [InlineData("seed", "expected PATH=VALUE")]
    public void A_bad_value_is_refused_with_its_place_and_cause(string change, string message) =>
        Assert.Contains(message, Replays.Refusal("che", "workload.zipf.requests=100", change));

    [Theory]
    [InlineData(
        "levels:\n  - name: a\n    capasity: 1MB",
        "line 3: levels.a: unknown key 'capasity'. Did you mean 'capacity'?"
    )]
    [InlineData("seed: 1\nseed: 2", "line 2: the key 'seed' is given twice")]
    [InlineData("levels: [{ name: a", "not valid YAML")]
    [InlineData("seed: 1\n---\nseed: 2", "second document")]
    [InlineData("levels: 5", "expected a list")]
    [InlineData("seed: *nothing", "no anchor")]
    [InlineData("{ levels: [{ name: a, capacity: 1, policy: gds }], placement: opt }", "cannot use gds")]
    public void A_bad_file_is_refused_with_its_line(string yaml, string message) =>
        Assert.Contains(message, Replays.Refusal(yaml));

    [Fact]
    public void Deep_nesting_and_exploding_aliases_are_refused()
    {
        var nested = "levels: " + new string('[', 100) + new string(']', 100);
        Assert.Contains("nested more than 32 deep", Replays.Refusal(nested));

        // Each line is a list of nine aliases of the line before.
        var exploding = "a0: &a0 [x, x]\n";
        for (var line = 1; line <= 12; line++)
        {
            var previous = line - 1;
            var aliases = string.Join(", ", Enumerable.Repeat($"*a{previous}", 9));
            exploding += $"a{line}: &a{line} [{aliases}]\n";
        }

        Assert.Contains("values, the limit", Replays.Refusal(exploding));
    }

    [Fact]
    public void Anchors_and_merge_keys_share_settings()
    {
        var scenario = Replays.Read("levels: [&base { name: a, capacity: 1MB, policy: gds }, { <<: *base, name: b }]");
        Assert.Equal(["gds", "gds"], scenario.Tree.Caches.Select(cache => cache.Settings.Policy.Name));
    }

    [Fact]
    public void A_file_in_UTF_16_finds_the_trace_beside_it()
    {
        using var scratch = new Scratch();
        scratch.Write("0 1 10\n1 1 10\n", "beside.txt");
        const string Yaml = "levels: [{ name: a, capacity: 1MB }]\r\nworkload: { trace: beside.txt }";
        var path = scratch.Write([.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(Yaml)]);

        var scenario = Scenario.Read(ScenarioText.Load(path));
        var result = Replays.Run(ReplayPlan.Prepare(scenario, Replays.Cancel));
        Assert.Equal(1, result.Hits);
    }

    [Fact]
    public void Mangled_text_is_read_or_refused_and_never_crashes()
    {
        var random = new Random(1);
        var refused = 0;
        for (var trial = 0; trial < 2000; trial++)
        {
            var text = Mangle(RandomScenarios.Make(trial % 50), random);
            var error = Record.Exception(() => Scenario.Read(ScenarioText.Parse(text)).ToDesign(1000));
            Assert.True(error is null or BadInputException, $"{error}\n{text}");
            if (error is not null)
                refused++;
        }

        Assert.InRange(refused, 1000, 1999);
    }

    /// <summary>Replaces a few characters with ones that mean something in YAML.</summary>
    private static string Mangle(string text, Random random)
    {
        const string Special = "{}[]:,&*!|>'\"%\\\n -0\t\0";
        var characters = text.ToCharArray();
        var changes = random.Next(1, 4);
        for (var change = 0; change < changes; change++)
        {
            var position = random.Next(characters.Length);
            characters[position] = Special[random.Next(Special.Length)];
        }

        return new string(characters);
    }
}
