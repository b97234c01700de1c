using HierCache.Analysis.Planning;
using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Eviction;
using HierCache.Scenarios;
using HierCache.Simulation.Sweeps;

namespace HierCache.Tests.Analysis.Planning;

public class PlannerTests
{
    private const string Workload =
        "\nworkload: { zipf: { objects: 3000, alpha: 0.9, requests: 12000, size: { median: 2kB, sigma: 1.2 } } }";

    private const string Tree =
        "levels: [{ name: edge, caches: 4, capacity: 50kB }, { name: root, capacity: 400kB }]" + Workload;

    private const string NamedCaches =
        "caches: [{ name: a, parent: top, siblings: [b], capacity: 1% }, "
        + "{ name: b, parent: top, siblings: [a], capacity: 2% }, "
        + "{ name: top, capacity: 3%, policy: belady }]"
        + Workload;

    private const string RandomTree =
        "topology: { random: { depth: 3 } }\nlevels: [{ name: any, capacity: 10 objects }]" + Workload;

    private const string UnlimitedSiblings =
        "caches: [{ name: a, siblings: [b], capacity: unlimited }, { name: b, siblings: [a], capacity: unlimited }]"
        + Workload;

    /// <summary>Pins that leave only the sizes and the root's policy to the search.</summary>
    private static readonly string[] OnlySizesAndRootPolicy =
    [
        "placement",
        "levels.*.admit",
        "levels.*.cooperation",
        "levels.edge.policy",
    ];

    [Theory]
    [InlineData(Tree)]
    [InlineData(NamedCaches)]
    [InlineData(RandomTree)]
    public async Task A_plan_keeps_the_shape_and_the_budget_and_can_be_served(string scenario)
    {
        static IEnumerable<(string, int)> Shape(Scenario scenario) =>
            scenario.Tree.Caches.Select(cache => (cache.Name, cache.Parent));

        var plan = await PlanAsync(scenario, "600kB");
        var before = Replays.Read(scenario);
        var after = Replays.Read(plan.Scenario);

        Assert.Equal(Shape(before), Shape(after));
        Assert.InRange(after.Tree.Caches.Sum(cache => cache.Settings.Capacity.Amount), 594_000, 600_000);
        Assert.False(after.NeedsNextUse);
        Assert.InRange(plan.Plan.Cost, plan.Unlimited.Cost, plan.Present.Cost * 0.95);
        Assert.Equal(Replays.Run(plan.Scenario, "warmup=8000", "window=1").Origin, plan.Plan.Result.Origin);
    }

    [Fact]
    public async Task On_a_small_space_it_comes_within_a_percent_of_the_best()
    {
        static double CostOnEarlierPart(string scenario, params string[] changes) =>
            Objective.Latency.CostOf(Replays.Run(scenario, ["workload.limit=8000", "warmup=2000", .. changes]));

        static double CostOf(string rootPolicy, int edgeKilobytes)
        {
            var rootKilobytes = 600 - (4 * edgeKilobytes);
            string[] sizes = [$"levels.edge.capacity={edgeKilobytes}kB", $"levels.root.capacity={rootKilobytes}kB"];
            return CostOnEarlierPart(Tree, [$"levels.root.policy={rootPolicy}", .. sizes]);
        }

        var plan = await PlanAsync(Tree, "600kB", Objective.Latency, OnlySizesAndRootPolicy);
        var policies = Policies.ByName.Keys.Except(["belady"]);
        var edgeSizes = Enumerable.Range(0, 31).Select(step => 5 * step);
        var best = policies.SelectMany(policy => edgeSizes.Select(size => CostOf(policy, size))).Min();

        Assert.InRange(CostOnEarlierPart(plan.Scenario), 0, best * 1.01);
    }

    [Fact]
    public async Task A_change_names_what_it_was_measured_against()
    {
        var plan = await PlanAsync(UnlimitedSiblings, "200kB");
        Assert.Equal("lookup query", plan.Changes.Single(change => change.Key == "cooperation").From);
        Assert.Equal("an even split of the budget", plan.Changes.Single(change => change.Key == "capacity").From);
    }

    [Fact]
    public async Task Pins_and_bounds_hold()
    {
        string[] pins =
        [
            "placement=lcd",
            "levels.edge.policy",
            "levels.edge.cooperation.lookup=digest",
            "levels.edge.cooperation.group=2",
        ];
        var plan = await PlanAsync(Tree, "1MB", pins: pins, bounds: ["root=100001..300kB"]);
        var scenario = Replays.Read(plan.Scenario);
        var edge = scenario.Tree.Caches[0].Settings;
        var root = scenario.Tree.Caches[^1].Settings;

        Assert.Equal("lcd", scenario.Placement.Name);
        Assert.Equal("lru", edge.Policy.Name);
        Assert.Equal(Lookup.Digest, edge.Cooperation.Lookup);
        Assert.Equal(2, edge.Cooperation.Bands[0].Group);
        Assert.InRange(root.Capacity.Amount, 100_001, 300_000);
    }

    [Fact]
    public async Task The_later_part_does_not_affect_the_design()
    {
        using var scratch = new Scratch();
        async Task<string> PlanForAsync(Func<int, int> laterKeyAt)
        {
            var trace = scratch.Write(TraceWithLaterKeys(laterKeyAt), "trace.txt");
            var scenario = $"levels: [{{ name: only, capacity: 40 objects }}]\nworkload: {{ trace: {trace} }}";
            var plan = await PlanAsync(scenario, "40 objects");
            return plan.Scenario;
        }

        var withScan = await PlanForAsync(time => time);
        var withLoop = await PlanForAsync(time => 1000 + (time % 700));

        Assert.Contains("policy", withScan);
        Assert.Equal(withScan, withLoop);
    }

    [Fact]
    public async Task Where_nothing_is_better_the_present_design_stays()
    {
        var plan = await PlanAsync("levels: [{ name: only, capacity: 1GB }]" + Workload, "1GB");

        Assert.True(plan.KeepsPresent);
        Assert.Empty(plan.Changes);
        Assert.Equal(0, plan.Gain);
    }

    [Fact]
    public async Task A_target_gets_the_least_memory_that_reaches_it()
    {
        var plan = await PlanAsync("levels: [{ name: only, capacity: 1 objects }]" + Workload, null, target: 0.5);
        var size = Replays.Read(plan.Scenario).Tree.Caches[0].Settings.Capacity.Amount;
        var smallerSize = size * 95 / 100;
        var smaller = Replays.Run(plan.Scenario, $"levels.only.capacity={smallerSize} objects");

        Assert.InRange(Replays.Run(plan.Scenario).HitRatio, 0.5, 0.51);
        Assert.InRange(smaller.HitRatio, 0.45, 0.4999);
    }

    [Fact]
    public async Task A_target_near_the_limit_still_gets_a_policy_that_saves_memory()
    {
        var known = Replays.Run(Tree, "levels.edge.capacity=0", "levels.root.capacity=4MB", "levels.root.policy=gdsf");
        var plan = await PlanAsync(Tree, null, target: known.HitRatio);
        Assert.InRange(Units.Capacity(plan.Plan.Memory).Value.Amount, 1, 4_200_000);
    }

    [Theory]
    [InlineData("the most is 8", null, 0.99, null)]
    [InlineData("holds no object", "1B", null, null)]
    [InlineData("need a budget of at least 400 kB", "300kB", null, "levels.root.capacity")]
    [InlineData("belady", "1MB", null, "levels.root.policy=belady")]
    [InlineData("unknown name 'lur'", "1MB", null, "levels.root.policy=lur")]
    [InlineData("NAME is one of *, edge, root", "1MB", null, "levels.top.policy")]
    public async Task An_impossible_request_is_refused_with_what_is_possible(
        string message,
        string? budget,
        double? target,
        string? pin
    )
    {
        string[] pins = pin is null ? [] : [pin];
        Task Plan() => PlanAsync(Tree, budget, pins: pins, target: target);

        var error = await Assert.ThrowsAsync<BadInputException>(Plan);
        Assert.Contains(message, error.Message);
    }

    [Fact]
    public async Task An_interrupted_search_has_its_best_so_far()
    {
        using var interruption = new CancellationTokenSource();
        var runner = new CellRunner(2)
        {
            Progress = (ended, _) => interruption.CancelAfter(ended > 40 ? 0 : Timeout.Infinite),
        };
        var request = new PlanRequest(Objective.OriginRequests, null, null, new Constraints([], []));
        var planner = new Planner(Replays.Read(Tree), request, runner, interruption.Token);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(planner.RunAsync);
        Assert.True(Replays.Run(planner.BestSoFar).HitRatio > Replays.Run(Tree).HitRatio);
    }

    [Fact, Trait("Category", "Slow")]
    public async Task The_command_plans_on_grains_and_writes_a_scenario_and_a_report()
    {
        using var scratch = new Scratch();
        var output = scratch.PathOf("best.yaml");
        var report = scratch.PathOf("plan.html");
        string[] command = ["plan", scratch.Write(Tree), "--output", output, "--report", report, "--json"];
        var pins = OnlySizesAndRootPolicy.Select(pin => $"--pin={pin}");

        var console = await Child.RunConsole([.. command, .. pins]);
        var printed = console.Json;
        var inProcess = await PlanAsync(Tree, null, Objective.Latency, OnlySizesAndRootPolicy);

        Assert.Equal(inProcess.Scenario, File.ReadAllText(output));
        Assert.Equal(8, printed.GetProperty("curve").GetArrayLength());
        Assert.Contains("Gain against budget", File.ReadAllText(report));
    }

    /// <summary>
    /// The first two thirds are always the same. In the rest, every second key comes from the caller.
    /// </summary>
    private static string TraceWithLaterKeys(Func<int, int> laterKeyAt)
    {
        var random = new Random(1);
        int KeyAt(int time)
        {
            // Nested draws favour the small keys.
            if (time < 6000)
                return random.Next(random.Next(random.Next(1, 900)));
            return time % 2 == 0 ? random.Next(30) : laterKeyAt(time);
        }

        return string.Concat(Enumerable.Range(0, 9000).Select(time => $"{time} {KeyAt(time)} 100\n"));
    }

    private static Task<PlanResult> PlanAsync(
        string scenario,
        string budget,
        Objective objective = Objective.OriginRequests,
        string[] pins = null,
        string[] bounds = null,
        double? target = null
    )
    {
        var capacity = budget is null ? null : Units.Capacity(budget);
        var request = new PlanRequest(objective, capacity, target, new Constraints(pins ?? [], bounds ?? []));
        var planner = new Planner(Replays.Read(scenario), request, new CellRunner(2), Replays.Cancel);
        return planner.RunAsync();
    }
}
