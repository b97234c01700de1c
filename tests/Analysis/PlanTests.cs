using HierCache.Analysis.Planning;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Sweeps;

namespace HierCache.Tests.Analysis;

public class PlanTests
{
    private const string Workload =
        "\nworkload: { zipf: { objects: 3000, alpha: 0.9, requests: 12000, size: { median: 2kB, sigma: 1.2 } } }";
    private const string Tree =
        "levels: [{ name: edge, caches: 4, capacity: 50kB }, { name: root, capacity: 400kB }]" + Workload;
    private static readonly string[] OnlySizesAndRootPolicy =
    [
        "placement",
        "levels.*.admit",
        "levels.*.cooperation",
        "levels.edge.policy",
    ];

    [Theory]
    [InlineData(Tree)]
    [InlineData(
        "caches: [{ name: a, parent: top, siblings: [b], capacity: 1% }, { name: b, parent: top, siblings: [a], capacity: 2% }, { name: top, capacity: 3%, policy: belady }]"
            + Workload
    )]
    [InlineData("topology: { random: { depth: 3 } }\nlevels: [{ name: any, capacity: 10 objects }]" + Workload)]
    public async Task A_plan_keeps_the_shape_and_the_budget_and_can_be_served(string scenario)
    {
        var plan = await Plan(scenario, "600kB");
        var before = Replays.Read(scenario);
        var after = Replays.Read(plan.Scenario);

        Assert.Equal(
            before.Tree.Caches.Select(cache => (cache.Name, cache.Parent)),
            after.Tree.Caches.Select(cache => (cache.Name, cache.Parent))
        );
        Assert.InRange(after.Tree.Caches.Sum(cache => cache.Settings.Capacity.Amount), 594_000, 600_000);
        Assert.False(after.NeedsNextUse);
        Assert.InRange(plan.Plan.Cost, plan.Unlimited.Cost, plan.Present.Cost * 0.95);
        Assert.Equal(Replays.Run(plan.Scenario, "warmup=8000", "window=1").Origin, plan.Plan.Result.Origin);
    }

    [Fact]
    public async Task On_a_small_space_it_lands_within_a_percent_of_the_best()
    {
        var plan = await Plan(Tree, "600kB", Objective.Latency, OnlySizesAndRootPolicy);
        double Cost(string scenario, params string[] changes) =>
            Objective.Latency.CostOf(Replays.Run(scenario, ["workload.limit=8000", "warmup=2000", .. changes]));
        var best = (
            from policy in HierCache.Caching.Eviction.Policies.ByName.Keys.Except(["belady"])
            from edge in Enumerable.Range(0, 31)
            select Cost(
                Tree,
                $"levels.root.policy={policy}",
                $"levels.edge.capacity={5 * edge}kB",
                $"levels.root.capacity={600 - (20 * edge)}kB"
            )
        ).Min();
        Assert.InRange(Cost(plan.Scenario), 0, best * 1.01);
    }

    [Fact]
    public async Task A_change_names_what_it_was_measured_against()
    {
        var plan = await Plan(
            "caches: [{ name: a, siblings: [b], capacity: unlimited }, { name: b, siblings: [a], capacity: unlimited }]"
                + Workload,
            "200kB"
        );
        Assert.Equal("lookup query", plan.Changes.Single(change => change.Key == "cooperation").From);
        Assert.Equal("an even split of the budget", plan.Changes.Single(change => change.Key == "capacity").From);
    }

    [Fact]
    public async Task Pins_and_bounds_hold()
    {
        var plan = await Plan(
            Tree,
            "1MB",
            pins:
            [
                "placement=lcd",
                "levels.edge.policy",
                "levels.edge.cooperation.lookup=digest",
                "levels.edge.cooperation.group=2",
            ],
            bounds: ["root=100001..300kB"]
        );
        var scenario = Replays.Read(plan.Scenario);
        var edge = scenario.Tree.Caches[0].Settings;
        var root = scenario.Tree.Caches[^1].Settings;

        Assert.Equal(
            ("lcd", "lru", "Digest", 2),
            (scenario.Placement.Name, edge.Policy.Name, $"{edge.Cooperation.Lookup}", edge.Cooperation.Bands[0].Group)
        );
        Assert.InRange(root.Capacity.Amount, 100_001, 300_000);
    }

    [Fact]
    public async Task The_later_part_has_no_say_in_the_design()
    {
        using var scratch = new Scratch();
        async Task<string> PlanFor(Func<int, int> later)
        {
            var random = new Random(1);
            var keys = Enumerable
                .Range(0, 9000)
                .Select(step =>
                    step < 6000 ? random.Next(random.Next(random.Next(1, 900)))
                    : step % 2 == 0 ? random.Next(30)
                    : later(step)
                );
            var trace = scratch.Write(string.Concat(keys.Select((key, time) => $"{time} {key} 100\n")), "trace.txt");
            return (
                await Plan(
                    $"levels: [{{ name: only, capacity: 40 objects }}]\nworkload: {{ trace: {trace} }}",
                    "40 objects"
                )
            ).Scenario;
        }

        var plan = await PlanFor(step => step);
        Assert.Contains("policy", plan);
        Assert.Equal(plan, await PlanFor(step => 1000 + (step % 700)));
    }

    [Fact]
    public async Task Where_nothing_is_better_the_present_design_stays()
    {
        var plan = await Plan("levels: [{ name: only, capacity: 1GB }]" + Workload, "1GB");
        Assert.Equal((true, 0, 0), (plan.KeepsPresent, plan.Changes.Count, plan.Gain));
    }

    [Fact]
    public async Task A_target_gets_the_least_memory_that_reaches_it()
    {
        var plan = await Plan("levels: [{ name: only, capacity: 1 objects }]" + Workload, null, target: 0.5);
        var size = Replays.Read(plan.Scenario).Tree.Caches[0].Settings.Capacity.Amount;
        Assert.InRange(Replays.Run(plan.Scenario).HitRatio, 0.5, 0.51);
        Assert.InRange(
            Replays.Run(plan.Scenario, $"levels.only.capacity={size * 95 / 100} objects").HitRatio,
            0.45,
            0.4999
        );
    }

    [Fact]
    public async Task A_target_near_the_limit_still_gets_a_policy_that_saves_memory()
    {
        var target = Replays
            .Run(Tree, "levels.edge.capacity=0", "levels.root.capacity=4MB", "levels.root.policy=gdsf")
            .HitRatio;
        Assert.InRange(Units.Capacity((await Plan(Tree, null, target: target)).Plan.Memory).Value.Amount, 1, 4_200_000);
    }

    [Theory]
    [InlineData("the most is 8", null, 0.99, null)]
    [InlineData("holds no object", "1B", null, null)]
    [InlineData("need a budget of at least 400 kB", "300kB", null, "levels.root.capacity")]
    [InlineData("belady", "1MB", null, "levels.root.policy=belady")]
    [InlineData("unknown name 'lur'", "1MB", null, "levels.root.policy=lur")]
    [InlineData("NAME is one of *, edge, root", "1MB", null, "levels.top.policy")]
    public async Task What_cannot_be_had_is_refused_with_what_can(
        string message,
        string? budget,
        double? target,
        string? pin
    ) =>
        Assert.Contains(
            message,
            (
                await Assert.ThrowsAsync<BadInputException>(() =>
                    Plan(Tree, budget, pins: pin is null ? [] : [pin], target: target)
                )
            ).Message
        );

    [Fact]
    public async Task An_interrupted_search_has_its_best_so_far()
    {
        using var interruption = new CancellationTokenSource();
        var runner = new CellRunner(2)
        {
            Progress = (ended, _) => interruption.CancelAfter(ended > 40 ? 0 : Timeout.Infinite),
        };
        var planner = new Planner(
            Replays.Read(Tree),
            new PlanRequest(Objective.OriginRequests, null, null, new Constraints([], [])),
            runner,
            interruption.Token
        );

        await Assert.ThrowsAnyAsync<OperationCanceledException>(planner.RunAsync);
        Assert.True(Replays.Run(planner.BestSoFar).HitRatio > Replays.Run(Tree).HitRatio);
    }

    [Fact]
    public async Task The_command_plans_on_grains_and_writes_a_scenario_and_a_report()
    {
        using var scratch = new Scratch();
        var output = scratch.PathOf("best.yaml");
        var report = scratch.PathOf("plan.html");
        var plan = (
            await Child.RunConsole([
                "plan",
                scratch.Write(Tree),
                "--output",
                output,
                "--report",
                report,
                "--json",
                .. OnlySizesAndRootPolicy.Select(pin => $"--pin={pin}"),
            ])
        ).Json;

        Assert.Equal(
            (await Plan(Tree, null, Objective.Latency, OnlySizesAndRootPolicy)).Scenario,
            File.ReadAllText(output)
        );
        Assert.Equal(8, plan.GetProperty("curve").GetArrayLength());
        Assert.Contains("Gain against budget", File.ReadAllText(report));
    }

    private static Task<PlanResult> Plan(
        string scenario,
        string budget,
        Objective objective = Objective.OriginRequests,
        string[] pins = null,
        string[] bounds = null,
        double? target = null
    ) =>
        new Planner(
            Replays.Read(scenario),
            new PlanRequest(
                objective,
                budget is null ? null : Units.Capacity(budget),
                target,
                new Constraints(pins ?? [], bounds ?? [])
            ),
            new CellRunner(2),
            Replays.Cancel
        ).RunAsync();
}
