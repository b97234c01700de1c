using System.Text.Json;
using HierCache.Analysis.Planning;
using HierCache.Analysis.Traces;
using HierCache.Caching;
using HierCache.Client.Output;
using HierCache.Client.Views;
using HierCache.Scenarios;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads.Traces;

namespace HierCache.Tests.Analysis.Planning;

public sealed class PlanHonestyTests : IDisposable
{
    private const string Workload =
        "\nworkload: { zipf: { objects: 1000, alpha: 0.8, requests: 4000, size: { median: 2kB, sigma: 1.5 } } }";

    private const string OneCache = "levels: [{ name: only, capacity: 200kB }]";

    private const string TwoLevels =
        "levels: [{ name: edge, caches: 2, capacity: 20kB }, { name: root, capacity: 100kB }]";

    private static readonly string[] OnlyPolicy = ["placement", "levels.*.admit", "levels.*.cooperation"];

    private static readonly PlanRequest Request = new(Objective.OriginRequests, null, null, new(OnlyPolicy, []));

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1000, 1001, "only 1,000 of the log's 2,001 requests")]
    [InlineData(156, 0, "52 requests are too few")]
    public async Task Weak_evidence_is_refused_unless_forced_and_is_then_a_warning(int gets, int posts, string doubt)
    {
        var scenario = WithLog([.. Lines(gets), .. Lines(posts, "POST")]);

        var refusal = await Assert.ThrowsAsync<BadInputException>(() => PlanAsync(scenario, Request));
        var forced = await PlanAsync(scenario, Request with { IsForced = true });

        Assert.Contains(doubt, refusal.Message);
        Assert.Contains("--force", refusal.Message);
        Assert.Contains(doubt, Assert.Single(forced.Warnings));
    }

    [Fact]
    public async Task Force_is_not_advised_where_it_would_not_help()
    {
        var scenario = WithLog([.. Lines(50), .. Lines(500, "POST")]);

        var refusal = await Assert.ThrowsAsync<BadInputException>(() => PlanAsync(scenario, Request));

        Assert.Contains("other than GET", refusal.Message);
        Assert.DoesNotContain("--force", refusal.Message);
    }

    [Fact]
    public async Task Blank_lines_are_not_dropped_requests_and_show_in_the_input()
    {
        var plan = await PlanAsync(WithLog(Lines(1000).Select(line => line + "\n\n")), Request);
        var input = JsonDocument.Parse(new PlanView(plan, savedAs: null).ToJson()).RootElement.GetProperty("input");

        Assert.Empty(plan.Warnings);
        Assert.InRange(input.GetProperty("skipped").GetProperty("blank").GetInt64(), 1998, 2000);
        Assert.Contains("no lifetimes", TextOf(plan));
    }

    [Fact]
    public async Task A_built_in_tree_is_never_called_present()
    {
        var plan = await PlanAsync(TwoLevels + Workload, Request with { WithCurve = true });

        Assert.Contains("present", TextOf(plan), StringComparison.OrdinalIgnoreCase);
        Assert.DoesNotContain(
            "present",
            TextOf(plan with { PresentIsBuiltIn = true }),
            StringComparison.OrdinalIgnoreCase
        );
    }

    [Fact]
    public async Task A_measure_that_gets_worse_is_named_directly_after_the_verdict()
    {
        var smallOnly = new Constraints(["placement", "levels.*.admit={ maxSize: 4kB }"], []);

        var plan = await PlanAsync(OneCache + Workload, Request with { Constraints = smallOnly });
        var rise = ((double)plan.Plan.Result.Origin.Bytes / plan.Present.Result.Origin.Bytes) - 1;

        Assert.True(plan.Gain > 0);
        Assert.Contains($"raises origin bytes by {Format.Percent(rise)}", TextOf(plan).Split('\n')[1]);
    }

    [Theory]
    [InlineData("memory")]
    [InlineData("disk")]
    public async Task A_budget_far_above_the_data_is_cut_down_and_loses_nothing(string medium)
    {
        var budget = Units.Capacity("64GiB");
        var request = medium == "disk" ? Request with { DiskBudget = budget } : Request with { Budget = budget };

        var plan = await PlanAsync(TwoLevels + Workload, request, $"levels.*.storage={medium}");
        var spent = plan.Plan.Disk ?? plan.Plan.Memory;

        Assert.Equal("64GiB", plan.Budget ?? plan.DiskBudget);
        Assert.Equal(spent, plan.SufficientMemory ?? plan.SufficientDisk);
        Assert.InRange(Units.Capacity(spent).Value.Amount, 1, 25_000_000);
        Assert.Equal(plan.Unlimited.Result.Origin, plan.Plan.Result.Origin);
        Assert.Contains("A longer log", TextOf(plan));
    }

    [Fact]
    public async Task A_level_is_not_cut_below_its_bound()
    {
        var constraints = new Constraints(OnlyPolicy, ["root=1GiB.."]);
        var request = Request with { Budget = Units.Capacity("64GiB"), Constraints = constraints };

        var plan = await PlanAsync(TwoLevels + Workload, request);

        Assert.Equal(1L << 30, Replays.Read(plan.Scenario).Tree.Caches[^1].Settings.Capacity.Amount);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_change_that_loses_on_the_later_part_is_reverted(bool largeObjectsRepeatLater)
    {
        // Keeping large objects out pays while each is requested once, and loses once they are requested twice.
        string LineAt(int time)
        {
            var repeats = time >= 2000 && largeObjectsRepeatLater;
            if (time % 4 != 0)
                return $"{time} {time % (repeats ? 3 : 101)} 1000";
            return $"{time} {1000 + (repeats ? time / 8 : time)} 50000";
        }

        var onlyAdmission = new Constraints(["placement", "levels.*.policy"], []);
        var request = Request with { Budget = Units.Capacity("200kB"), Constraints = onlyAdmission };
        var scenario = WithLog(Enumerable.Range(0, 3000).Select(LineAt));

        var plan = await PlanAsync(scenario, request, "levels.only.capacity=10kB");

        Assert.True(plan.Gain > 0);
        Assert.Equal(!largeObjectsRepeatLater, plan.Changes.Any(change => change.Key == "admit"));
    }

    [Fact]
    public async Task Only_the_users_own_design_is_compared_with_the_logged_hit_ratio()
    {
        static string LineAt(int time)
        {
            var line = new AccessLine
            {
                Time = time,
                Method = "GET",
                Host = "a.example",
                Url = $"/{time % 10}",
                Edge = "only",
                Status = 200,
                Bytes = 1000,
                ObjectSize = 1000,
                AskedOrigin = time < 500,
            };
            return JsonSerializer.Serialize(line, AccessLineJson.Default.AccessLine);
        }

        var plan = await PlanAsync(WithLog(Enumerable.Range(0, 1000).Select(LineAt)), Request);
        var builtIn = TextOf(plan with { PresentIsBuiltIn = true });

        Assert.Contains("hit 50.0%. This tree is 49.0 points higher", TextOf(plan));
        Assert.Contains("hit 50.0%", builtIn);
        Assert.DoesNotContain("points", builtIn);
    }

    [Fact]
    public async Task Each_stretch_has_its_own_limit_and_the_whole_one_is_that_of_analyze()
    {
        var scenario = OneCache + Workload + "\nwarmup: 25%";
        var analysis = TraceAnalysis.Of(Replays.Read(scenario).Source, maxObjects: 10_000, null, Replays.Cancel);

        var plan = await PlanAsync(scenario, Request with { Budget = Units.Capacity("1GB") });

        Assert.Equal(analysis.BestHitRatio, plan.Whole.Limit.HitRatio);
        Assert.Equal(analysis.BestHitRatio, plan.Whole.Plan.HitRatio, precision: 9);
        Assert.Equal(plan.Limit.HitRatio, plan.Plan.Result.HitRatio, precision: 9);
        Assert.True(plan.Limit.HitRatio > plan.Whole.Limit.HitRatio);
    }

    [Fact]
    public async Task The_plan_reaches_over_the_whole_workload_what_a_run_from_empty_caches_gives()
    {
        var plan = await PlanAsync(TwoLevels + Workload + "\nwarmup: 25%", Request);

        var run = Replays.Run(plan.Scenario, "warmup=0", "window=1");
        Assert.Equal((run.HitRatio, run.ByteHitRatio), (plan.Whole.Plan.HitRatio, plan.Whole.Plan.ByteHitRatio));
        Assert.True(plan.Whole.Plan.HitRatio < plan.Whole.Limit.HitRatio);
    }

    [Fact]
    public async Task Edges_keep_the_room_that_pays_only_with_other_settings()
    {
        const string Scenario = """
            levels:
              - { name: edge, caches: 4, capacity: 256KiB, link: { delay: 10ms } }
              - { name: root, capacity: 1MiB, link: { delay: 60ms } }
            workload: { zipf: { objects: 600, alpha: 0.9, requests: 3000, size: { median: 10kB, sigma: 0.8 } } }
            seed: 2
            """;
        var free = Request with { Objective = Objective.Latency, Constraints = new([], []) };

        var plan = await PlanAsync(Scenario, free);
        var withEmptyEdges = await PlanAsync(Scenario, free with { Constraints = new([], ["edge=..0B"]) });

        Assert.True(plan.Gain > withEmptyEdges.Gain + 0.03, $"{plan.Gain} against {withEmptyEdges.Gain}");
    }

    [Fact]
    public async Task A_range_of_several_slices_counts_as_one_request()
    {
        var ranges = Enumerable.Range(0, 1200).Select(time => $"{time},/film{time % 7},206,3145728,bytes=0-3145727");
        var scenario = WithLog(["time,url,status,bytes,range", .. ranges]);

        var plan = await PlanAsync(scenario, Request with { Budget = Units.Capacity("1GB") });

        Assert.Equal((800, 400), (plan.EarlierRequests, plan.LaterRequests));
        Assert.Equal(400, plan.Plan.Result.Requests);
        Assert.Equal(1, plan.Limit.ByteHitRatio);
    }

    private static IEnumerable<string> Lines(int count, string method = "GET") =>
        Enumerable
            .Range(0, count)
            .Select(index => $"a - - [01/Aug/1995:00:00:01 -0400] \"{method} /{index % 40} HTTP/1.0\" 200 1000");

    /// <summary>The sentences and table headers of the terminal and the report, one to a line.</summary>
    private static string TextOf(PlanResult plan)
    {
        static string Words(Block block) =>
            block switch
            {
                Headline(var text) => text,
                Paragraph(var text) => text,
                Table table => string.Join(' ', table.Header),
                _ => "",
            };

        var view = new PlanView(plan, savedAs: null);
        return string.Join('\n', view.ToBlocks().Concat(view.ToReportBlocks()).Select(Words));
    }

    private static Task<PlanResult> PlanAsync(string scenario, PlanRequest request, params string[] changes) =>
        new Planner(Replays.Read(scenario, changes), request, new CellRunner(2), Replays.Cancel).RunAsync();

    private string WithLog(IEnumerable<string> lines) =>
        $"{OneCache}\nworkload: {{ trace: {_scratch.Write(string.Join('\n', lines))} }}";
}
