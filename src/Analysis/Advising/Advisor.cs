using HierCache.Analysis.Planning;
using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Analysis.Advising;

/// <summary>
/// Answers one request for advice. It simulates the present design first, and searches for a better one only if that
/// agrees with what the real caches did.
/// </summary>
internal sealed class Advisor(ServedDesign served, LiveSample sample, TimeProvider time)
{
    public static readonly TimeSpan TimeLimit = TimeSpan.FromSeconds(18);

    // About what the planner needs after its search, and the best design's curve.
    private const int ReplaysAfterSearch = 45;

    private readonly long _start = time.GetTimestamp();

    /// <param name="request">What the operator asks.</param>
    /// <param name="core">See <see cref="MiniatureRunner"/>.</param>
    /// <exception cref="BadInputException">The request is malformed, or does not suit the tree.</exception>
    public async Task<Advice> AdviseAsync(AdviceRequest request, SemaphoreSlim core)
    {
        using var deadline = new CancellationTokenSource(TimeLimit, time);
        var planRequest = request.ToPlanRequest();
        var asServed = Scenario.Read(served.WithoutWorkload, isServed: true);
        var tree = asServed.Tree;
        Check(planRequest, asServed);

        sample.SortByArrival();
        var advice = Begin(planRequest.Objective, tree);
        if ((Doubts.OfSilos(served) ?? Doubts.OfSample(sample, tree) ?? WhyNotSimulated()) is { } doubt)
            return advice with { Problem = doubt };

        var counted = sample.Requests.AsSpan((int)Trial.EarlierAccessesOf(sample.Requests.Length));
        var weights = new SampleWeights(counted, sample.Rate);
        var runner = new MiniatureRunner(sample.Rate, core);
        var replay = new SampleReplay(sample.ToSource(tree.EdgeNames()), weights, runner, deadline.Token);
        var present = replay.ScenarioOf(served.WithoutWorkload);
        advice = advice with
        {
            MeasuredHitRatio = weights.Measured.HitRatio,
            MeasuredByteHitRatio = weights.Measured.ByteHitRatio,
        };

        try
        {
            advice = advice with { Present = replay.Describe(tree, await replay.RunAsync(present)) };
            if (Doubts.OfSimulation(advice.Present.HitRatio, weights.Measured.HitRatio, IsSettling()) is { } mismatch)
                return advice with { Problem = mismatch };

            var curvesBegan = time.GetTimestamp();
            advice = await WithCurvesAsync(advice, present, replay);
            var perReplay = time.GetElapsedTime(curvesBegan) / Math.Max(1, advice.Curve.Count + advice.DiskCurve.Count);
            using var searchDeadline = new CancellationTokenSource(TimeToSearch(perReplay), time);
            var timed = planRequest with { SearchDeadline = searchDeadline.Token };
            var plan = await new Planner(present, timed, runner, deadline.Token).RunAsync();
            return await WithPlanAsync(advice, plan, present, replay);
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested)
        {
            return advice with { Problem = Doubts.OfDeadline(TimeLimit) };
        }
    }

    // Before there is traffic too, so that a mistake is not hidden behind "ask again later".
    private static void Check(PlanRequest request, Scenario scenario)
    {
        request.Constraints.Check(Tier.Of(scenario, scenario.Tree));
        CheckUnit("--budget", request.Budget, scenario.Tree);
        CheckUnit("--disk-budget", request.DiskBudget, scenario.Tree);
    }

    // Both designs share one curve.
    private static void CheckUnit(string option, Capacity? budget, CacheTree tree)
    {
        var unit = SampleReplay.UnitOf(tree);
        if (budget is { } given && given.Unit != unit)
            throw new BadInputException($"{option}: give it in {Units.NameOf(unit)}, as the caches' capacities are");
    }

    private static async Task<Advice> WithCurvesAsync(Advice advice, Scenario present, SampleReplay replay) =>
        advice with
        {
            Curve = await replay.CurveAsync(present, Medium.Memory),
            DiskCurve = await replay.CurveAsync(present, Medium.Disk),
        };

    private Advice Begin(Objective objective, CacheTree tree) =>
        new()
        {
            Objective = Units.NameOf(objective),
            HasLinks = Network.Of(tree) is not null,
            Time = time.GetUtcNow().ToUnixTimeSeconds(),
            SampleRate = sample.Rate,
            SampledRequests = sample.Requests.Sum(request => request.Access.Traffic.Requests),
            Requests = sample.Requests.Sum(request => request.StandsFor.All.Requests),
            Seconds = sample.Requests is [var first, .., var last] ? last.Access.Time - first.Access.Time : 0,
            Unit = Units.NameOf(SampleReplay.UnitOf(tree)),
            ScenarioFile = served.File,
        };

    private bool IsSettling() => served.ChangedAt > sample.Requests[0].Access.Time;

    // Serving measures the latencies that some policies need, where a replay must be told them.
    private string? WhyNotSimulated()
    {
        try
        {
            Scenario.Read(served.WithoutWorkload);
            return null;
        }
        catch (BadInputException error)
        {
            return $"The present design cannot be simulated: {error.Message}.";
        }
    }

    private TimeSpan TimeToSearch(TimeSpan perReplay)
    {
        var left = TimeLimit - time.GetElapsedTime(_start) - (ReplaysAfterSearch * perReplay);
        return left > TimeSpan.Zero ? left : TimeSpan.Zero;
    }

    private async Task<Advice> WithPlanAsync(Advice advice, PlanResult plan, Scenario present, SampleReplay replay)
    {
        var best = replay.ScenarioOf(ScenarioText.Parse(plan.Scenario));
        var withPlan = advice with
        {
            Best = replay.Describe(best.Tree, plan.Plan.Result),
            Gain = plan.Gain,
            KeepsPresent = plan.KeepsPresent,
            Changes = plan.Changes,
            Regressions = plan.Regressions,
            Curve = await replay.WithBestAsync(advice.Curve, best, Medium.Memory),
            DiskCurve = await replay.WithBestAsync(advice.DiskCurve, best, Medium.Disk),
            Scenario = best.Text.WithReplayKeysOf(served.Text).ToString(),
            NeedsRestart = best.Tree.Shape != present.Tree.Shape,
        };
        return withPlan with { Notes = [.. AdviceNotes.Of(withPlan, served, plan)] };
    }
}
